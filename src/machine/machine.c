#include "machine/machine.h"

#include <stdio.h>
#include <string.h>

#include "base/address_space.h"
#include "base/error.h"
#include "base/integers.h"
#include "kernels/sets.h"
#include "machine/cgroups.h"
#include "machine/files.h"
#include "machine/gpus.h"

static int number_from(const char *variable)
{
    const char *text = getenv(variable);
    return text && *text ? (int)smaller(strtol(text, NULL, 10), INT_MAX) : -1;
}

struct part {
    int first, size;
};

/* One rank's part of `total` things. With too few things, ranks share one. */
static struct part part_of(int total, struct place place)
{
    const int first = (int)((int64_t)place.index * total / place.count);
    return (struct part){first,
                         (int)larger((place.index + 1LL) * total / place.count - first, total > 0)};
}

static void share_gpus(struct place place, struct share *share)
{
    const int asked = number_from("STARPU_NCUDA");
    if (asked == 0)
        return;
    int ids[STARPU_NMAXWORKERS];
    const int drivable = sv_list_gpus(place.count > 1, ids);
    const struct part own = part_of(drivable, place);
    share->gpus = asked < 0 ? own.size : (int)smaller(own.size, asked);
    for (int worker = 0; share->gpus > 0 && worker < STARPU_NMAXWORKERS; worker++)
        share->devices[worker] = ids[own.first + worker % share->gpus];
    if (asked < 0)
        share->unused_gpus = drivable ? sv_visible_gpus() - drivable : sv_installed_gpus();
}

/* Each GPU keeps a core busy driving it. */
static int default_workers(int cores, struct place on_quota, int gpus)
{
    const int64_t paid_for = smaller(cores, part_of(sv_cpu_quota().cores, on_quota).size);
    return (int)larger(smaller(paid_for, sv_affordable_workers()) - gpus, 1);
}

struct share sv_share_machine(struct neighbours neighbours, int workers)
{
    struct share share = {0};
    share_gpus(neighbours.gpus, &share);

    struct cores cores;
    sv_list_cores(&cores);
    const struct part own = part_of((int)larger(cores.count, 1), neighbours.cores);
    if (workers < 0)
        workers = number_from(getenv("STARPU_NCPU") ? "STARPU_NCPU" : "STARPU_NCPUS");
    if (workers < 0)
        workers = default_workers(own.size, neighbours.quota, share.gpus);
    share.cpus = (int)smaller(workers, STARPU_MAXCPUS);
    share.unused_cores = (int)larger(smaller(workers, own.size) - share.cpus, 0);

    /* Workers that leave cores free are not bound, as other runs would bind theirs to the same. */
    share.binds = cores.count >= neighbours.cores.count && share.cpus + share.gpus == own.size;
    for (int worker = 0; cores.count > 0 && worker < STARPU_NMAXWORKERS; worker++)
        share.units[worker] = cores.units[own.first + worker % own.size];
    return share;
}

void sv_processor_name(char *name, size_t size)
{
    char line[256];
    const char *text = sv_find_line("/proc", "cpuinfo", "model name", line, sizeof line);
    snprintf(name, size, "%s", text ? text + strspn(text, " \t:") : "unknown");
}

serinv_status sv_check_instruction_set(void)
{
    const char *asked = getenv("SERINV_ISA");
    if (!asked || !*asked || sv_native_kernels(SERINV_DOUBLE))
        return SERINV_OK;
    char names[64] = "none";
    size_t used = 0;
    for (const struct instruction_set *set = sv_instruction_sets(); set->name; set++)
        used += snprintf(names + used, sizeof names - used, "%s%s", used ? ", " : "", set->name);
    return FAIL(SERINV_ERROR_ARGUMENT,
                "SERINV_ISA is \"%.32s\", but this processor and build have %s", asked, names);
}

/* A plan may be made before the workers start. */
static int64_t room_for_matrices(bool workers_run)
{
    const int64_t room = sv_address_room();
    if (room == NO_LIMIT || workers_run)
        return room;
    const struct share share = sv_share_machine(NO_NEIGHBOURS, -1);
    return larger(room - sv_runtime_bytes(share.cpus, share.gpus), 0);
}

int64_t sv_free_memory(int ranks_on_node, bool workers_run)
{
    const int64_t installed = sysconf(_SC_PHYS_PAGES) * (sysconf(_SC_PAGESIZE) / 1024);
    const int64_t on_machine =
        1024 * sv_read_number("/proc", "meminfo", "MemAvailable:", installed);
    return smaller(smaller(on_machine, sv_free_in_groups()) / ranks_on_node,
                   room_for_matrices(workers_run));
}
