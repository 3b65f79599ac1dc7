/* Lets idle workers sleep. Left alone, StarPU's poll their scheduler without rest. */
#ifndef SERINV_RUNTIME_IDLE_H
#define SERINV_RUNTIME_IDLE_H

#include "machine/starpu_compat.h"

/* The same policy, whose workers sleep when it has nothing for them. Valid until the next call. */
struct starpu_sched_policy *sv_with_idle_sleep(struct starpu_sched_policy *policy);

/* With 1 before each of our tasks and messages and -1 after it, from any thread. */
void sv_count_task(int change);

/* For work that does not pass through the policy, and before a shutdown. */
void sv_wake_workers(void);

#endif
