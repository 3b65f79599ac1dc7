\name{qinv}
\alias{qinv}
\alias{qsolve}
\alias{qsample}
\title{Inverses, Solves and Samples in One Call}
\description{
  These take the main arguments of R-INLA's \code{inla.qinv}, \code{inla.qsolve} and
  \code{inla.qsample}. Each factors \code{Q} afresh; \code{\link{serinv}} keeps a factor.
}
\usage{
qinv(Q, constr = NULL)
qsolve(Q, B)
qsample(n = 1L, Q, b = NULL, mu = NULL, constr = NULL, seed = 0L)
}
\arguments{
  \item{Q}{a precision matrix, as for \code{\link{serinv}}.}
  \item{constr}{\code{list(A = , e = )}, for the constraints \eqn{Ax = e}.}
  \item{B}{a vector or a matrix.}
  \item{n}{the number of samples.}
  \item{b, mu}{the log density is \eqn{-(x - \mu)'Q(x - \mu)/2 + b'x}, up to a constant.}
  \item{seed}{a whole number. With 0, the samples follow \code{\link{set.seed}}. A negative one
    continues the stream of the previous call, or acts as 0 if there was none.}
}
\details{
  R-INLA's other arguments are errors. That includes \code{sample}, which \code{inla.qsample} has in
  the fifth place. Here that place is \code{constr}'s, so give \code{constr} and \code{seed} by name.

  A continued stream never repeats a sample, and follows from its first seed and the calls since. It
  gives the samples that one larger call would, if the earlier ones are at most 16 or hold at most
  \eqn{2^{18}}{2^18} numbers.
}
\value{
  \code{qinv} gives the inverse where \code{Q} has entries, as \code{\link{selinv}} does. \code{qsolve}
  gives the matrix \eqn{Q^{-1}B}, and \code{qsample} one with a sample in each column.
}
\examples{
Q <- Matrix::bandSparse(6, k = 0:1, diagonals = list(rep(2, 6), rep(-1, 5)), symmetric = TRUE)
qinv(Q)
qsolve(Q, 1:6)
colSums(qsample(3, Q, mu = 1:6, constr = list(A = matrix(1, 1, 6), e = 10), seed = 1))
}
