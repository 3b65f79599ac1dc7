/* One StarPU codelet for each operation, with its CPU and CUDA functions and its model. */
#ifndef SERINV_CODELETS_H
#define SERINV_CODELETS_H

#include "codelets/task.h"
#include "machine/starpu_compat.h"

/* Call before a runtime's first task. Further calls do nothing. */
void sv_prepare_codelets(void);

/* Submits the task, which then frees itself. A buffer's mode is a starpu_data_access_mode. */
void sv_submit_task(struct task *task, enum priority priority, int count,
                    const starpu_data_handle_t *handles, const int *modes);

/* Runs the task on this thread, without StarPU, and frees it. */
void sv_run_task(struct task *task, void *scratch);

/* execute.c: what a task does with its buffers, whichever thread runs it. */
const struct kernel_set *sv_kernels(enum implementation implementation, serinv_type type);

void sv_execute_on_cpu(struct task *task, void *scratch);

/* The first only launches the kernel. The second comes once that has finished. */
void sv_launch_on_gpu(struct task *task, void *context);
void sv_conclude_on_gpu(const struct task *task);

/* Holds back the next access to `handle` until the tasks that write `gate` so far are done. */
void sv_submit_gate(starpu_data_handle_t handle, starpu_data_handle_t gate);

#endif
