/* Runs calls of the library so that R can interrupt them. */
#ifndef STARPUSERINV_JOB_H
#define STARPUSERINV_JOB_H

#include <starpu_serinv.h>

/* It may run on another thread, so it must not call R. */
typedef serinv_status work_fn(void *arguments);

/*
 * Runs work of about so many seconds, and raises its failure as an R error. An interrupt stops
 * `matrix`, unless that is NULL, and any planning that asks is_job_interrupted.
 */
void run_job(work_fn *work, void *arguments, serinv_matrix *matrix, double seconds);
serinv_interrupt_fn is_job_interrupted;

#endif
