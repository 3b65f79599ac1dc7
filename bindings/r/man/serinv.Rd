\name{serinv}
\alias{serinv}
\alias{permutation}
\alias{starpuserinv-package}
\alias{determinant.serinv}
\alias{solve.serinv}
\alias{update.serinv}
\alias{simulate.serinv}
\alias{print.serinv}
\title{Factor a Sparse Precision Matrix}
\description{
  Computes the Cholesky factor of a symmetric positive-definite matrix, on all cores and in an
  order that it finds itself. The factor gives determinants, solves, samples and
  \link[=selinv]{selected inverses}, in any order.
}
\usage{
serinv(Q, constr = NULL, repeatable = FALSE, order = NULL, uses = 5)
permutation(f)

\method{determinant}{serinv}(x, logarithm = TRUE, sqrt = FALSE, \dots)
\method{solve}{serinv}(a, b, system = "A", sparse = FALSE, \dots)
\method{update}{serinv}(object, Q, mult = 0, \dots)
\method{simulate}{serinv}(object, nsim = 1, seed = NULL, mean = 0, \dots)
\method{print}{serinv}(x, digits = NULL, \dots)
}
\arguments{
  \item{Q}{a matrix of any class from \pkg{Matrix}, or a base matrix, with either triangle or both.}
  \item{constr}{\code{list(A = , e = )}, for the constraints \eqn{Ax = e}. \code{e} is zero if it is
    left out. Rows may be redundant.}
  \item{repeatable}{whether a seed gives the same samples on any machine. That may be slower.}
  \item{order}{the rows in the order in which to eliminate them, such as \code{permutation} gives
    for another factor. By default the fastest order is sought.}
  \item{uses}{how many matrices of this pattern will be factored. More allow a longer search.}
  \item{f, x, a, object}{a factor.}
  \item{logarithm}{whether to return the logarithm of the determinant.}
  \item{sqrt}{whether to give the determinant of \eqn{L}, which is the square root of that of
    \code{Q}.}
  \item{b}{a vector or a matrix. If it is missing, the result is the whole inverse.}
  \item{system}{with \eqn{Q = LL'}: \code{"A"} or \code{"LDLt"} solves \eqn{Qx = b}, \code{"L"} or
    \code{"LD"} solves \eqn{Lx = b}, and \code{"Lt"} or \code{"DLt"} solves \eqn{L'x = b}.
    \code{"D"}, \code{"P"} and \code{"Pt"} return \code{b}. Under constraints there is only \code{"A"}.}
  \item{sparse}{whether to return a sparse matrix.}
  \item{mult}{a number that is added to the diagonal of \code{Q}.}
  \item{nsim}{the number of samples.}
  \item{seed}{a whole number. \code{NULL} draws one from R's generator, and so follows
    \code{\link{set.seed}}.}
  \item{mean}{the mean before any constraints.}
  \item{digits}{the significant digits of the log-determinant.}
  \item{\dots}{any further argument is an error. \code{print} also accepts those of
    \code{\link{print.default}}.}
}
\details{
  Under constraints, with \eqn{Z} an orthonormal basis of the null space of \eqn{A}, the covariance
  \eqn{Z (Z'QZ)^{-1} Z'} takes the place of the inverse, and the determinant is that of \eqn{Z'QZ}.
  \code{solve} then minimises \eqn{x'Qx/2 - b'x} subject to them. So \code{Q} may be singular, as for
  an intrinsic model, and nothing is added to its diagonal. A vague prior costs no digits. If imposing
  the constraints loses half of those that the condition allows, a warning says how many to expect.

  A factor's memory goes when it is garbage-collected. It can be used inside
  \code{\link[parallel]{mclapply}}, where each process computes on one core, but it does not survive
  being saved or returned from another process. After an interrupt, the next call factors again.
  The environment variable \env{STARPU_NCPU} limits the cores.
}
\section{Coming from Matrix}{
  The methods follow those for \code{Matrix::Cholesky(Q, LDL = FALSE)}, with these differences.
  \itemize{
    \item \eqn{L} includes the permutation. It is triangular in the order of elimination, and its rows
      and columns are numbered like those of \code{Q}. So code that applies \code{"P"} and \code{"Pt"}
      works, and so does code that leaves them out. \eqn{L} may differ between machines unless
      \code{repeatable} is set.
    \item \code{sqrt} is \code{FALSE} by default, and a solve is dense by default whatever \code{b} is.
    \item \code{update} takes the precision matrix itself, in any class. It has no argument
      \code{parent}, and never forms \code{tcrossprod(Q)}.
  }
}
\value{
  \code{serinv} and \code{update} return a new factor. \code{update} keeps the constraints and
  the options, and saves the analysis if the pattern is the same. \code{determinant} gives that of \code{Q} itself,
  unless \code{sqrt} is set. \code{simulate} returns a matrix with a sample in each column.
}
\references{
  Maillou, V., Gaedke-Merzhaeuser, L., Ziogas, A. N., Schenk, O. and Luisier, M. (2025). Serinv: A
  Scalable Library for the Selected Inversion of Block-Tridiagonal with Arrowhead Matrices.
  arXiv:2503.17528.
}
\examples{
walk <- Matrix::crossprod(Matrix::diff(Matrix::Diagonal(100)))
Q <- walk + Matrix::Diagonal(100, 0.1)
f <- serinv(Q)
determinant(f)$modulus
head(solve(f, rep(1, 100)))
determinant(update(f, 2 * Q))$modulus

# A random walk is singular, but proper once it sums to zero.
set.seed(1)
x <- simulate(serinv(walk, constr = list(A = matrix(1, 1, 100), e = 0)), 3)
matplot(x, type = "l")
}
