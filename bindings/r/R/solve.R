# Solves, with the systems that Matrix has for a factor Q = P'LL'P. Here L includes the
# permutation, so P is the identity. So is D, as in Matrix's factors with LDL = FALSE.
systems <- c(
  A = "whole", LDLt = "whole", L = "forward", LD = "forward", Lt = "backward", DLt = "backward",
  D = "identity", P = "identity", Pt = "identity"
)

check_system <- function(f, system) {
  if (!is.character(system) || length(system) != 1 || !system %in% names(systems)) {
    refuse("system must be one of ", toString(dQuote(names(systems), FALSE)))
  }
  if (system != "A" && f$constraints > 0) {
    refuse("under constraints there is no factor L, so system must be \"A\"")
  }
}

solve_columns <- function(f, b, system) {
  check_matrix(b, "b")
  x <- as.matrix(b)
  if (nrow(x) != nrow(f)) refuse("b has ", nrow(x), " rows, but Q has ", nrow(f))
  check_finite(x, "b")
  storage.mode(x) <- "double"
  x <- switch(systems[[system]],
    whole = .Call(c_solve, f$handle, f$q, x),
    forward = .Call(c_half_solve, f$handle, f$q, x, FALSE),
    backward = .Call(c_half_solve, f$handle, f$q, x, TRUE),
    identity = x
  )
  rownames(x) <- unknowns(f)
  x
}

# Under constraints, each solve also has their e in it.
whole_inverse <- function(f, system) {
  x <- solve_columns(f, diag(nrow(f)), system) - solve_columns(f, matrix(0, nrow(f)), system)[, 1]
  colnames(x) <- unknowns(f)
  x
}

solve.serinv <- function(a, b, system = "A", sparse = FALSE, ...) {
  check_unused(list(...))
  check_system(a, system)
  sparse <- as_flag(sparse, "sparse")
  is_vector <- !missing(b) && length(dim(b)) < 2
  if (is_vector && is.atomic(b) && !is.null(b)) b <- matrix(b)
  x <- if (missing(b)) whole_inverse(a, system) else solve_columns(a, b, system)
  if (sparse) as_columns(x, "the solution") else if (is_vector) x[, 1] else x
}
