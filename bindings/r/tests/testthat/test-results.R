test_that("every class of matrix gives the dense results", {
  q <- lattice(4)
  dense <- as.matrix(q)
  inverse <- solve(dense)
  whole <- as(q, "generalMatrix")
  b <- matrix(1:32, 16)
  forms <- list(
    q, t(q), whole, tril(whole), triu(whole), as(q, "TsparseMatrix"), as(whole, "RsparseMatrix"),
    as(q, "denseMatrix"), dense, dense * upper.tri(dense, TRUE)
  )
  for (form in forms) {
    f <- serinv(form)
    expect_close(selinv(f), inverse * (dense != 0))
    expect_equal(determinant(f), determinant(dense))
    expect_equal(solve(f, b), inverse %*% b)
    expect_equal(solve(f, b[, 1]), solve(dense, b[, 1]))
    expect_equal(selinv_diag(f), diag(inverse))
    expect_equal(variances(f, t(b)), diag(t(b) %*% inverse %*% b))
  }
  expect_equal(solve(f), inverse)
  expect_equal(solve(f, Matrix(b, sparse = TRUE)), inverse %*% b, ignore_attr = TRUE)
  expect_equal(determinant(f, logarithm = FALSE), determinant(dense, logarithm = FALSE))
  expect_equal(selinv_diag(serinv(Diagonal(3))), rep(1, 3))
  expect_equal(selinv_diag(serinv(matrix(4L))), 0.25)
})

test_that("results carry the names of the unknowns", {
  q <- lattice(2)
  dimnames(q) <- list(letters[1:4], letters[1:4])
  f <- serinv(q)
  expect_equal(dimnames(selinv(f)), dimnames(q))
  expect_equal(dimnames(solve(f)), dimnames(q))
  expect_named(selinv_diag(f), letters[1:4])
  expect_named(solve(f, 1:4), letters[1:4])
  expect_equal(dimnames(solve(f, cbind(y = 1:4))), list(letters[1:4], "y"))
  expect_equal(rownames(simulate(f, 2)), letters[1:4])
  expect_named(variances(f, rbind(total = rep(1, 4))), "total")
  expect_output(print(f), "4 x 4 matrix")
})

test_that("an update leaves the first factor as it was", {
  q <- lattice(3)
  f <- serinv(q)
  for (other in list(2 * q, q %*% q)) {
    expect_equal(selinv_diag(update(f, other)), diag(solve(as.matrix(other))))
  }
  expect_identical(update(f, 2 * q)$plan, f$plan)
  expect_equal(selinv_diag(f), diag(solve(as.matrix(q))))
})

test_that("constraints make an intrinsic model proper", {
  q <- lattice(4, shift = 0)
  constr <- list(A = rbind(1, 1:16, 2), e = c(1, 5, 2))
  z <- qr.Q(qr(t(constr$A[1:2, ])), complete = TRUE)[, -(1:2)]
  reduced <- t(z) %*% as.matrix(q) %*% z
  covariance <- z %*% solve(reduced, t(z))
  f <- update(serinv(2 * q, constr), q)
  expect_equal(determinant(f), determinant(reduced))
  expect_close(solve(f), covariance)
  expect_close(qinv(q, constr), covariance * as.matrix(q != 0))
  x <- qsample(2, q, b = sin(1:16), mu = 1:16, constr = constr, seed = 3)
  expect_close(constr$A %*% x, cbind(constr$e, constr$e))
  expect_close(x - qsample(2, q, mu = 1:16, constr = constr, seed = 3),
               covariance %*% cbind(sin(1:16), sin(1:16)))
})

test_that("samples have their moments, and follow set.seed", {
  q <- lattice(2, shift = 1)
  x <- qsample(40000, q, b = 1:4, mu = 4:1, seed = 1)
  expect_lt(max(abs(rowMeans(x) - 4:1 - qsolve(q, 1:4))), 0.02)
  expect_lt(max(abs(cov(t(x)) - solve(as.matrix(q)))), 0.02)
  f <- serinv(q)
  for (draw in list(function() simulate(f, 2), function() qsample(2, q))) {
    set.seed(5)
    first <- draw()
    expect_false(isTRUE(all.equal(draw(), first)))
    set.seed(5)
    expect_identical(draw(), first)
  }
  expect_identical(simulate(f, 2, seed = 7), simulate(f, 2, seed = 7))
})

test_that("bad input is refused, and rows count from 1", {
  q <- lattice(3)
  f <- serinv(q)
  spoilt <- q
  spoilt[5, 5] <- -1
  expect_error(serinv(spoilt), "row 5\\b")
  spoilt[5, 5] <- NA
  expect_error(update(f, spoilt), "NA")
  expect_error(serinv(as.matrix(spoilt)), "NA")
  expect_error(serinv(lattice(3, shift = 0)), "singular.*constr")
  expect_error(serinv(matrix(c(2, 1, 0.5, 2), 2)), "mirror")
  expect_error(serinv(q[1:2, ]), "square")
  expect_error(serinv(matrix(1i)), "real matrix")
  expect_error(serinv(q, list(A = rep(1, 4))), "columns")
  expect_error(serinv(q, list(A = rep(1, 9), E = 1)), "list\\(A")
  expect_error(serinv(q, list(A = rep(1, 9), e = NA_real_)), "NA")
  expect_error(solve(f, 1:3), "rows")
  expect_error(solve(f, c(1:8, NA)), "NA")
  expect_error(variances(f, c(1:8, NA)), "NA")
  expect_error(simulate(f, -1), "nsim")
  expect_error(simulate(f, seed = NA), "seed")
  expect_error(selinv(q), "factor")
  expect_close(q %*% solve(f, 1:9), 1:9)
})

test_that("a vague prior costs no digits, and a loss that remains is told", {
  f <- expect_silent(serinv(diag(c(1, 1, 1, 1e-18)), list(A = rep(1, 4))))
  expect_close(selinv_diag(f), c(1, 1, 1, 3))
  alike <- rbind(c(1, 1, 1, 0, 0), c(1, 1, 0, 1, 0))
  expect_warning(serinv(diag(c(1e-14, 1e-14, 1, 1, 1)), list(A = alike)), "expect only")
})

test_that("an order can be given again", {
  q <- lattice(30)
  f <- serinv(q, uses = 100)
  expect_setequal(permutation(f), 1:900)
  g <- serinv(q, order = permutation(f))
  expect_identical(permutation(update(g, q + Diagonal(900))), permutation(f))
  expect_close(simulate(g, seed = 1), simulate(f, seed = 1))
  expect_output(print(g), "order given")
  expect_error(serinv(q, order = c(1, 1:899)), "each row from 1 to 900 once")
  expect_error(serinv(q, uses = 0), "uses must be")
})
