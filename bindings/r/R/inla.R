# One call each, with the arguments of R-INLA's functions of like names.

qinv <- function(Q, constr = NULL) {
  f <- serinv(Q, constr)
  on.exit(release(f))
  selinv(f)
}

qsolve <- function(Q, B) {
  f <- serinv(Q)
  on.exit(release(f))
  as.matrix(solve(f, B))
}

# R-INLA has sample and constr in the fifth and sixth places, where we have constr and seed.
check_not_sample <- function(fifth, sixth) {
  if (is.numeric(fifth) || is(fifth, "Matrix") || is.list(sixth) || length(sixth) > 1) {
    refuse("qsample takes constr = list(A = , e = ) fifth and a seed sixth, ",
           "and does not support R-INLA's argument sample")
  }
}

qsample <- function(n = 1L, Q, b = NULL, mu = NULL, constr = NULL, seed = 0L) {
  check_not_sample(constr, seed)
  n <- as_whole(n, "n", 0, .Machine$integer.max)
  # NULL and FALSE count as 0.
  seed <- if (is.null(seed) || isFALSE(seed)) 0 else as_whole(seed, "seed", -2^53, 2^53)
  f <- serinv(Q, constr, repeatable = TRUE)
  on.exit(release(f))
  x <- draw_from_stream(f, n, seed, if (is.null(mu)) 0 else mu)
  if (is.null(b)) return(x)
  # Under constraints, each solve also has their e in it, and so has x.
  shifts <- solve(f, cbind(as_values(b, nrow(f), "b"), 0))
  x + (shifts[, 1] - shifts[, 2])
}
