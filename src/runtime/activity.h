/* When the workers are paused, and when BLAS is single-threaded. */
#ifndef SERINV_RUNTIME_ACTIVITY_H
#define SERINV_RUNTIME_ACTIVITY_H

#include <stdbool.h>

/* Between these, workers are paused while no matrix has work. Only for a StarPU that we started. */
void sv_pause_idle_workers(void);
void sv_resume_workers(void);

/* Between these, BLAS is single-threaded, and the workers are awake if need be. They nest. */
void sv_begin_work(bool needs_workers);
void sv_end_work(bool needs_workers);

/* Around a thread's kernels. A fork waits for them, or the child might find BLAS locked. */
void sv_enter_kernels(void);
void sv_leave_kernels(void);

/* Before a fork, then after it in the parent, or in the child. */
void sv_hold_activity(void);
void sv_continue_activity(void);
void sv_forget_activity(void);

#endif
