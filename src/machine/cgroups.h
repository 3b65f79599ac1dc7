/* The limits that control groups of either version put on this process, however they are nested. */
#ifndef SERINV_MACHINE_CGROUPS_H
#define SERINV_MACHINE_CGROUPS_H

#include <stdint.h>

/* The directory that holds /proc and /sys. Tests point it at a mock. */
extern const char *sv_system_root;

/* The tightest limit, less what is in use and is not file cache; INT64_MAX if there is none. */
int64_t sv_free_in_groups(void);

struct quota {
    int cores;      /* CPU time for each unit of time, rounded up; INT_MAX if there is no quota */
    uint64_t group; /* equal for processes that share it */
};

struct quota sv_cpu_quota(void);

#endif
