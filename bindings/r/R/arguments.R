# Takes arguments to the types that the C routines expect, or says why not.

refuse <- function(...) stop(..., call. = FALSE)

# An argument may mean something to another package's method, so none is disregarded.
check_unused <- function(dots, harmless = character()) {
  given <- if (is.null(names(dots))) character(length(dots)) else names(dots)
  for (name in setdiff(given, harmless)) {
    refuse(if (nzchar(name)) paste("the argument", name) else "a further unnamed argument",
           " is not supported for a factor from serinv()")
  }
}

check_finite <- function(values, name) {
  if (!all(is.finite(values))) refuse(name, " has NA, NaN or infinite values")
}

check_matrix <- function(x, name) {
  if (is(x, "Matrix")) {
    methods::validObject(x)
  } else if (!is.matrix(x) || !(is.numeric(x) || is.logical(x))) {
    refuse(name, " must be a real matrix, from base R or the package Matrix")
  }
}

# A dgCMatrix, or a dsCMatrix if one triangle will do.
as_columns <- function(x, name, may_be_triangle = FALSE) {
  check_matrix(x, name)
  if (is.matrix(x)) x <- unclass(x)
  if (!(may_be_triangle && is(x, "symmetricMatrix"))) x <- as(x, "generalMatrix")
  x <- as(as(x, "CsparseMatrix"), "dMatrix")
  check_finite(x@x, name)
  x
}

as_precision <- function(q) {
  q <- as_columns(q, "Q", may_be_triangle = TRUE)
  if (nrow(q) != ncol(q)) refuse("Q must be square, not ", nrow(q), " x ", ncol(q))
  q
}

# A vector is one row.
as_rows <- function(x, size, name) {
  x <- as_columns(if (is.null(dim(x)) && is.numeric(x)) t(x) else x, name)
  if (ncol(x) != size) refuse(name, " needs ", size, " columns like Q, not ", ncol(x))
  x
}

# A single number stands for so many of it.
as_values <- function(x, size, name) {
  if (is(x, "Matrix")) x <- as.matrix(x)
  if (!is.numeric(x) || !length(x) %in% c(1, size)) {
    refuse(name, " must be ", size, ngettext(size, " number", " numbers"))
  }
  check_finite(x, name)
  rep_len(as.double(x), size)
}

as_whole <- function(x, name, least, most) {
  if (!is.numeric(x) || length(x) != 1 || !isTRUE(x == round(x) & x >= least & x <= most)) {
    refuse(name, " must be a whole number from ", least, " to ", most)
  }
  as.double(x)
}

as_flag <- function(x, name) {
  if (!(is.logical(x) || is.numeric(x)) || length(x) != 1 || is.na(x)) {
    refuse(name, " must be TRUE or FALSE")
  }
  as.logical(x)
}

as_permutation <- function(order, size) {
  if (is.null(order)) return(NULL)
  if (!is.numeric(order) || length(order) != size || !setequal(order, seq_len(size))) {
    refuse("order must list each row from 1 to ", size, " once")
  }
  as.integer(order)
}

as_constraints <- function(constr, size) {
  if (is.null(constr)) return(NULL)
  if (!is.list(constr) || is.null(constr[["A"]]) || !all(names(constr) %in% c("A", "e"))) {
    refuse("constr must be list(A = , e = )")
  }
  a <- as_rows(constr[["A"]], size, "constr$A")
  e <- if (is.null(constr[["e"]])) 0 else constr[["e"]]
  list(A = a, e = as_values(e, nrow(a), "constr$e"))
}
