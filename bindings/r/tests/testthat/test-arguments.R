test_that("determinant takes Matrix's sqrt", {
  q <- lattice(3)
  f <- serinv(q)
  root <- chol(as.matrix(q))
  expect_equal(determinant(f, sqrt = TRUE), determinant(root))
  expect_equal(determinant(f, FALSE, TRUE), determinant(root, FALSE))
  expect_equal(determinant(f, sqrt = FALSE), determinant(as.matrix(q)))
})

test_that("solve takes Matrix's systems", {
  q <- lattice(5)
  b <- matrix(sin(1:50), 25)
  inverse <- solve(as.matrix(q))
  # What holds for Matrix's own factor, whatever its permutation, holds for ours.
  for (f in list(Cholesky(q, LDL = FALSE), serinv(q))) {
    chain <- function(x, ...) Reduce(function(x, system) solve(f, x, system = system), c(...), x)
    expect_close(chain(b, "A"), inverse %*% b)
    expect_close(chain(b, "P", "LDLt", "Pt"), inverse %*% b)
    expect_close(chain(b, "P", "L", "D", "Lt", "Pt"), inverse %*% b)
    expect_close(chain(b, "P", "LD", "DLt", "Pt"), inverse %*% b)
    expect_close(crossprod(chain(b, "P", "L")), t(b) %*% inverse %*% b)
    expect_close(crossprod(t(chain(diag(25), "Lt", "Pt"))), inverse)
  }
  expect_close(crossprod(solve(f, system = "L")), inverse)
  expect_equal(solve(f, b[, 1], "Lt"), solve(f, b, "Lt")[, 1])
  expect_s4_class(solve(f, b, sparse = TRUE), "dgCMatrix")
  expect_close(solve(f, b, sparse = TRUE), inverse %*% b)
  expect_error(solve(serinv(q, list(A = rep(1, 25))), b, system = "Lt"), "constraints")
})

test_that("update takes Matrix's mult", {
  q <- lattice(3)
  dimnames(q) <- list(letters[1:9], letters[1:9])
  q@x[2] <- 0 # a stored zero is part of the pattern
  whole <- as(q, "generalMatrix")
  expected <- solve(update(Cholesky(q), q, mult = 1.5), diag(9))
  for (form in list(q, t(q), whole, tril(whole), as.matrix(q))) {
    f <- serinv(form)
    g <- update(f, form, mult = 1.5)
    expect_close(solve(g), expected)
    expect_named(selinv_diag(g), letters[1:9])
    expect_identical(g$plan, f$plan)
  }
  expect_close(solve(update(f, matrix(c(0, 1, 1, 0), 2), 2)), c(2, -1, -1, 2) / 3)
})

test_that("no argument is disregarded", {
  q <- lattice(2)
  f <- serinv(q)
  expect_error(determinant(f, root = TRUE), "argument root")
  expect_error(determinant(f, TRUE, TRUE, 1), "unnamed")
  expect_error(determinant(f, sqrt = NA), "sqrt")
  expect_error(determinant(f, logarithm = "no"), "logarithm")
  expect_error(solve(f, 1:4, tol = 0.1), "argument tol")
  expect_error(solve(f, 1:4, system = "U"), "system must")
  expect_error(update(f, parent = q), "argument parent")
  expect_error(update(f, q, constr = list(A = rep(1, 4))), "argument constr")
  expect_error(update(f, q, mult = 1:4), "mult")
  expect_error(simulate(f, mu = 1:4), "argument mu")
  expect_error(serinv(q, repeatable = "yes"), "repeatable")
  expect_error(print(f, zero.print = "."), "argument zero.print")
  expect_output(print(f, digits = 2), "log det 0.59$")
  expect_output(print(list(f), quote = FALSE), "4 x 4")
  expect_output(methods::show(f), "4 x 4")
})

test_that("a negative seed continues qsample's stream", {
  q <- lattice(3)
  for (constr in list(NULL, list(A = rep(1, 9), e = 2))) {
    draw <- function(n, seed) qsample(n, q, 1:9, 9:1, constr = constr, seed = seed)
    expect_close(cbind(draw(1, 123), draw(2, -1), draw(0, -1), draw(40, -7)), draw(43, 123))
  }
  expect_close(qsample(2, q, seed = 123), simulate(serinv(q, repeatable = TRUE), 2, seed = 123))
  set.seed(1)
  whole <- qsample(3, q)
  set.seed(1)
  expect_close(cbind(qsample(1, q), qsample(2, q, seed = -1)), whole)
  rm(list = ls(stream), envir = stream)
  set.seed(1)
  expect_close(qsample(3, q, seed = -1), whole)
})

test_that("a long stream is repeatable, and repeats no sample", {
  q <- Diagonal(20000)
  run <- function() sapply(c(5, -1, -1, -1, -1), function(seed) qsample(9, q, seed = seed)[1, ])
  x <- run()
  expect_lte(stream$drawn, 18)
  expect_close(run(), x)
  expect_equal(anyDuplicated(c(x, qsample(9, q, seed = 6)[1, ])), 0)
})

test_that("R-INLA's other arguments are errors", {
  q <- lattice(2)
  x <- matrix(1, 4, 2)
  constr <- list(A = rep(1, 4), e = 3)
  expect_close(colSums(qsample(2, q, NULL, NULL, constr, 1)), c(3, 3))
  expect_error(qsample(2, q, NULL, NULL, x), "R-INLA's argument sample")
  expect_error(qsample(2, q, NULL, NULL, x, constr = constr), "R-INLA's argument sample")
  expect_error(qsample(2, q, NULL, NULL, NULL, constr), "R-INLA's argument sample")
  for (name in c("sample", "reordering", "logdens", "compute.mean", "num.threads", "selection")) {
    expect_error(do.call(qsample, structure(list(1, q, x), names = c("n", "Q", name))), name)
  }
  expect_error(qsolve(q, x, method = "forward"), "method")
  expect_error(qinv(q, NULL, "identity"), "identity")
})
