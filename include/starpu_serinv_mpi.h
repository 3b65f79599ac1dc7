/*
 * starpu_serinv across MPI ranks.
 *
 * Initialise MPI with MPI_THREAD_SERIALIZED or better. StarPU-MPI communicates from a thread of its
 * own, so below MPI_THREAD_MULTIPLE make no MPI call between a submission and its wait. If the
 * program runs StarPU or StarPU-MPI already, the library joins in. Call serinv_finalize before
 * MPI_Finalize.
 *
 * Every call on a distributed plan or matrix is collective: all ranks make the same calls in the
 * same order, and get the same status and message. Ranks outside the communicator make none, not
 * even serinv_finalize. In a forked child, these calls give SERINV_ERROR_STATE.
 *
 * Values that all ranks pass must be the same but for rounding, or the call gives
 * SERINV_ERROR_ARGUMENT. In arrays of blocks, a rank may leave the others' tiles null, zero or NaN.
 *
 * StarPU-MPI aborts the process when MPI reports a failure, or when it has no memory for a message
 * that arrives before its receive.
 */
#ifndef STARPU_SERINV_MPI_H
#define STARPU_SERINV_MPI_H

#include <mpi.h>

#include "starpu_serinv.h"

#ifdef __cplusplus
extern "C" {
#endif

/*
 * serinv_init for the ranks of `comm`: those that share a node share out its cores and GPUs.
 * Optional: the first distributed call does this with its own communicator.
 */
SERINV_API serinv_status serinv_mpi_init(MPI_Comm comm, const serinv_options *options);

/* serinv_calibrate, which also measures the link between the ranks. */
SERINV_API serinv_status serinv_mpi_calibrate(MPI_Comm comm, const serinv_options *options);

/*
 * Distributes the plans made with these options over `comm`. A rank stores only its own tiles, and
 * its serinv_block_fn is asked only for those. Patterns, values and right-hand sides are passed
 * whole on every rank, and every rank receives whole results.
 */
SERINV_API serinv_status serinv_options_set_communicator(serinv_options *options, MPI_Comm comm);

/*
 * The paper's distributed routines, on slices. Ranks hold consecutive runs of `n_local` diagonal
 * blocks (possibly none), laid out as for serinv_dpobtaf, with their arrow blocks and the lower
 * blocks beneath them: n_local of those, or one fewer where the matrix ends. Every rank passes the
 * tip. Unless the options ask for a number of partitions, each slice is one. Their goal, blocks,
 * shift, constraints, SERINV_OPTION_KEEP_FACTOR and SERINV_OPTION_GENERAL are ignored.
 *
 * ppobtaf   factors A, leaving the arrays as they are. The factor has fill-in that the arrays could
 *           not hold, so it is returned as a matrix, for the calls below, serinv_get_logdet and
 *           serinv_matrix_destroy.
 * ppobtasi  writes this rank's slice of A^-1, and the tip on every rank. This uses up the factor.
 * ppobtas   solves in place. `rhs` has n_local b + a rows: this rank's, then the arrow's, which
 *           are the same on every rank. Its layout is the one given to ppobtaf.
 */
SERINV_API serinv_status serinv_sppobtaf(MPI_Comm comm, serinv_layout layout, int64_t n_local,
                                         int64_t b, int64_t a, const float *diagonal,
                                         const float *lower, const float *arrow, const float *tip,
                                         const serinv_options *options, serinv_matrix **factor);
SERINV_API serinv_status serinv_sppobtasi(serinv_matrix *factor, float *diagonal, float *lower,
                                          float *arrow, float *tip);
SERINV_API serinv_status serinv_sppobtas(serinv_matrix *factor, int64_t nrhs, float *rhs,
                                         int64_t ld);

SERINV_API serinv_status serinv_dppobtaf(MPI_Comm comm, serinv_layout layout, int64_t n_local,
                                         int64_t b, int64_t a, const double *diagonal,
                                         const double *lower, const double *arrow,
                                         const double *tip, const serinv_options *options,
                                         serinv_matrix **factor);
SERINV_API serinv_status serinv_dppobtasi(serinv_matrix *factor, double *diagonal, double *lower,
                                          double *arrow, double *tip);
SERINV_API serinv_status serinv_dppobtas(serinv_matrix *factor, int64_t nrhs, double *rhs,
                                         int64_t ld);

SERINV_API serinv_status serinv_cppobtaf(MPI_Comm comm, serinv_layout layout, int64_t n_local,
                                         int64_t b, int64_t a, const serinv_complex_float *diagonal,
                                         const serinv_complex_float *lower,
                                         const serinv_complex_float *arrow,
                                         const serinv_complex_float *tip,
                                         const serinv_options *options, serinv_matrix **factor);
SERINV_API serinv_status serinv_cppobtasi(serinv_matrix *factor, serinv_complex_float *diagonal,
                                          serinv_complex_float *lower, serinv_complex_float *arrow,
                                          serinv_complex_float *tip);
SERINV_API serinv_status serinv_cppobtas(serinv_matrix *factor, int64_t nrhs,
                                         serinv_complex_float *rhs, int64_t ld);

SERINV_API serinv_status serinv_zppobtaf(MPI_Comm comm, serinv_layout layout, int64_t n_local,
                                         int64_t b, int64_t a,
                                         const serinv_complex_double *diagonal,
                                         const serinv_complex_double *lower,
                                         const serinv_complex_double *arrow,
                                         const serinv_complex_double *tip,
                                         const serinv_options *options, serinv_matrix **factor);
SERINV_API serinv_status serinv_zppobtasi(serinv_matrix *factor, serinv_complex_double *diagonal,
                                          serinv_complex_double *lower,
                                          serinv_complex_double *arrow, serinv_complex_double *tip);
SERINV_API serinv_status serinv_zppobtas(serinv_matrix *factor, int64_t nrhs,
                                         serinv_complex_double *rhs, int64_t ld);

#ifdef __cplusplus
}
#endif

#endif
