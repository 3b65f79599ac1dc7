# A factor is a value: nothing changes it, and update() makes another.

# R's collector does not see the library's memory, so it is called after so many bytes of factors.
collection_bytes <- 2^28
uncollected <- new.env()
uncollected$bytes <- 0

describe <- function(plan) {
  facts <- .Call(c_describe, plan)
  orders <- c("chain", "dissection", "minimum degree", "given")
  list(order = orders[facts[1]], constraints = facts[2], bytes = facts[3])
}

collect_if_due <- function() {
  if (uncollected$bytes > collection_bytes) {
    gc()
    uncollected$bytes <- 0
  }
}

factorize <- function(q, constr, options, plan = NULL) {
  collect_if_due()
  if (is.null(plan)) {
    plan <- .Call(c_plan, q, constr$A, constr$e, options$repeatable, options$order, options$uses)
  }
  facts <- describe(plan)
  uncollected$bytes <- uncollected$bytes + facts$bytes
  handle <- .Call(c_create, plan)
  parts <- list(q = q, constr = constr, options = options, plan = plan, handle = handle)
  structure(c(parts, options["repeatable"], facts, logdet = .Call(c_logdet, handle, q)),
            class = "serinv")
}

release <- function(f) {
  .Call(c_release, f$handle)
  uncollected$bytes <- max(uncollected$bytes - f$bytes, 0)
}

check_factor <- function(f) {
  if (!inherits(f, "serinv")) refuse("f must be a factor from serinv()")
}

unknowns <- function(f) {
  names <- dimnames(f$q)
  if (is.null(names[[1]])) names[[2]] else names[[1]]
}

serinv <- function(Q, constr = NULL, repeatable = FALSE, order = NULL, uses = 5) {
  q <- as_precision(Q)
  options <- list(
    repeatable = !is.null(repeatable) && as_flag(repeatable, "repeatable"),
    order = as_permutation(order, nrow(q)),
    uses = as_whole(uses, "uses", 1, 2^53)
  )
  factorize(q, as_constraints(constr, nrow(q)), options)
}

permutation <- function(f) {
  check_factor(f)
  .Call(c_permutation, f$plan, nrow(f))
}

add_to_diagonal <- function(q, shift) {
  if (shift == 0) return(q)
  Matrix::diag(q) <- Matrix::diag(q) + shift
  as_precision(q)
}

update.serinv <- function(object, Q, mult = 0, ...) {
  check_unused(list(...))
  q <- add_to_diagonal(as_precision(Q), as_values(mult, 1, "mult"))
  if (identical(q@p, object$q@p) && identical(q@i, object$q@i)) {
    return(factorize(q, object$constr, object$options, object$plan))
  }
  do.call(serinv, c(list(q, object$constr), object$options))
}

dim.serinv <- function(x) dim(x$q)

print.serinv <- function(x, digits = NULL, ...) {
  # R itself passes these on from print() of a list, and from show().
  check_unused(list(...), c(names(formals(print.default)), "useS4"))
  constraints <- if (x$constraints > 0) paste0(", constraints ", x$constraints)
  cat("Cholesky factor of a ", nrow(x), " x ", ncol(x), " matrix", constraints, ": order ", x$order,
      ", ", ceiling(x$bytes / 1e6), " MB, log det ", format(x$logdet, digits = digits), "\n",
      sep = "")
  invisible(x)
}

determinant.serinv <- function(x, logarithm = TRUE, sqrt = FALSE, ...) {
  check_unused(list(...))
  logarithm <- as_flag(logarithm, "logarithm")
  logdet <- .Call(c_logdet, x$handle, x$q) / if (as_flag(sqrt, "sqrt")) 2 else 1
  modulus <- structure(if (logarithm) logdet else exp(logdet), logarithm = logarithm)
  structure(list(modulus = modulus, sign = 1L), class = "det")
}

random_seed <- function() sum(floor(runif(2) * 2^26) * c(1, 2^26))

simulate.serinv <- function(object, nsim = 1, seed = NULL, mean = 0, ...) {
  check_unused(list(...))
  if (is.null(seed)) seed <- random_seed()
  x <- .Call(
    c_sample, object$handle, object$q, as_whole(nsim, "nsim", 0, .Machine$integer.max),
    as_whole(seed, "seed", -2^53, 2^53), as_values(mean, nrow(object), "mean")
  )
  rownames(x) <- unknowns(object)
  x
}

selinv <- function(f) {
  check_factor(f)
  q <- f$q
  values <- .Call(c_entries, f$handle, q)
  x <- new("dgCMatrix", i = q@i, p = q@p, x = values, Dim = dim(q), Dimnames = dimnames(q))
  forceSymmetric(x, if (any(q@i >= rep.int(seq_len(ncol(q)), diff(q@p)))) "L" else "U")
}

selinv_diag <- function(f) {
  check_factor(f)
  structure(.Call(c_diagonal, f$handle, f$q), names = unknowns(f))
}

variances <- function(f, M) {
  check_factor(f)
  m <- as_rows(M, nrow(f), "M")
  structure(.Call(c_variances, f$handle, f$q, m), names = rownames(m))
}
