/* The workers that this process's address space holds. */
#ifndef SERINV_MACHINE_BUDGET_H
#define SERINV_MACHINE_BUDGET_H

#include "starpu_serinv.h"

/* The address space that StarPU and these workers take. */
int64_t sv_runtime_bytes(int cpus, int gpus);

/* How many workers to start at most, so that they leave most of the address space to matrices. */
int sv_affordable_workers(void);

/* Before StarPU starts these workers: it aborts if their threads do not fit. */
serinv_status sv_check_room_for_workers(int cpus, int gpus);

/* Has OpenBLAS map its buffers now, since it would ask for ever for one that no longer fits. */
serinv_status sv_reserve_blas_buffers(int threads);

#endif
