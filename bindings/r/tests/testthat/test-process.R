resident_bytes <- function() 4096 * scan("/proc/self/statm", quiet = TRUE)[2]

test_that("a restored factor gives an error", {
  f <- unserialize(serialize(serinv(lattice(3)), NULL))
  expect_error(selinv(f), "saving")
  expect_error(determinant(f), "saving")
  expect_error(update(f, lattice(3)), "saving")
})

test_that("factors are collected", {
  skip_if_not(file.exists("/proc/self/statm"))
  q <- lattice(24, 3)
  f <- serinv(q)
  gc()
  before <- resident_bytes()
  for (step in 1:6) {
    update(f, q)
    gc()
  }
  expect_lt(resident_bytes() - before, 3 * f$bytes)
})

test_that("forked children use factors, and make their own", {
  q <- lattice(8)
  f <- serinv(q)
  work <- function(k) cbind(selinv_diag(f), k * selinv_diag(serinv(k * q)), k * diag(qinv(k * q)))
  for (result in parallel::mclapply(1:2, work, mc.cores = 2)) {
    expect_close(result, rep(selinv_diag(f), 3))
  }
})

test_that("a factor may outlive the package", {
  script <- tempfile(fileext = ".R")
  writeLines(c(
    "f <- starpuserinv::serinv(diag(2, 3))",
    "path <- find.package('starpuserinv')",
    "unloadNamespace('starpuserinv')",
    "library.dynam.unload('starpuserinv', path)",
    "rm(f)",
    "invisible(gc())",
    "cat(starpuserinv::selinv_diag(starpuserinv::serinv(diag(2, 3))))"
  ), script)
  rscript <- file.path(R.home("bin"), "Rscript")
  printed <- system2(rscript, script, stdout = TRUE, stderr = TRUE, env = "R_TESTS=")
  expect_identical(printed, "0.5 0.5 0.5")
})

# A time limit is noticed where an interrupt is, and needs no second process.
test_that("an interrupt leaves the factor usable", {
  q <- lattice(30, 3)
  f <- serinv(q)
  finished <- FALSE
  expect_error(local({
    on.exit(setTimeLimit())
    setTimeLimit(elapsed = 0.1)
    simulate(f, 5000, seed = 1)
    finished <<- TRUE
  }), "time limit")
  expect_false(finished)
  expect_close(q %*% solve(f, rep(1, 27000)), rep(1, 27000))
})

test_that("an interrupt during the analysis leaves the package usable", {
  q <- lattice(60, 3)
  finished <- FALSE
  expect_error(local({
    on.exit(setTimeLimit())
    setTimeLimit(elapsed = 0.2)
    serinv(q)
    finished <<- TRUE
  }), "time limit")
  expect_false(finished)
  expect_close(selinv_diag(serinv(diag(4, 3))), rep(0.25, 3))
})
