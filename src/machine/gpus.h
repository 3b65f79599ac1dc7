/* The GPUs that this process sees. Asking about them opens no context. */
#ifndef SERINV_MACHINE_GPUS_H
#define SERINV_MACHINE_GPUS_H

#include <stdbool.h>
#include <stdint.h>

#include "machine/starpu_compat.h"
#include "starpu_serinv.h"

/* What CUDA shows to StarPU, whether or not this build has kernels for it. */
int sv_visible_gpus(void);

/* What the machine has, even if this build cannot see it. */
int sv_installed_gpus(void);

/*
 * Lists the ids of the devices that workers can drive, and returns their number. `is_shared` asks
 * for an order that all processes with these devices agree on, whatever ids they have for them.
 */
int sv_list_gpus(bool is_shared, int ids[STARPU_NMAXWORKERS]);

/* Equal for processes that can drive the same devices. */
uint64_t sv_gpu_key(void);

/* StarPU takes STARPU_WORKERS_CUDAID on trust. */
serinv_status sv_check_chosen_gpus(int workers);

#endif
