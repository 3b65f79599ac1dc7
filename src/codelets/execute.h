/* What a task does with its buffers, whichever thread runs it. */
#ifndef SERINV_CODELETS_EXECUTE_H
#define SERINV_CODELETS_EXECUTE_H

#include "codelets/task.h"

const struct kernel_set *sv_kernels(enum implementation implementation, serinv_type type);

void sv_execute_on_host(struct task *task, void *const buffers[], void *scratch);

/* The first only launches the kernel. The second comes once that has finished. */
void sv_launch_on_gpu(struct task *task, void *const buffers[], void *context);
void sv_conclude_on_gpu(const struct task *task);

#endif
