#include "machine/affinity.h"

#include <sched.h>
#include <stdio.h>
#include <string.h>

#include "base/integers.h"
#include "machine/files.h"

#ifdef __linux__

#include <dlfcn.h>
#include <link.h>

enum { MASK_BYTES = sizeof((struct affinity){0}.mask), MAX_LIBRARIES = 8 };

static bool get_affinity(struct affinity *affinity)
{
    memset(affinity, 0, sizeof *affinity);
    return !sched_getaffinity(0, MASK_BYTES, (cpu_set_t *)affinity->mask);
}

static bool set_affinity(const struct affinity *affinity)
{
    return !sched_setaffinity(0, MASK_BYTES, (const cpu_set_t *)affinity->mask);
}

/* If this OpenMP runtime binds threads and `own` is one of its places, adds them all to `all`. */
static void add_places(void *library, const struct affinity *own, struct affinity *all)
{
    int (*binds)(void) = dlsym(library, "omp_get_proc_bind");
    int (*count_places)(void) = dlsym(library, "omp_get_num_places");
    int (*count_units)(int) = dlsym(library, "omp_get_place_num_procs");
    void (*list_units)(int, int *) = dlsym(library, "omp_get_place_proc_ids");
    if (!binds || !count_places || !count_units || !list_units || !binds())
        return;
    struct affinity widened = *all;
    bool is_a_place = false;
    for (int place = 0; place < count_places() && count_units(place) <= MAX_CORES; place++) {
        int units[MAX_CORES];
        struct affinity one = {0};
        list_units(place, units);
        for (int i = 0; i < count_units(place); i++) {
            CPU_SET_S(units[i], MASK_BYTES, (cpu_set_t *)one.mask);
            CPU_SET_S(units[i], MASK_BYTES, (cpu_set_t *)widened.mask);
        }
        is_a_place = is_a_place || !memcmp(one.mask, own->mask, MASK_BYTES);
    }
    if (is_a_place)
        *all = widened;
}

struct libraries {
    int count;
    char paths[MAX_LIBRARIES][PATH_MAX];
};

/* Python's packages bring copies of their own, under other names and with private symbols. */
static int note_openmp(struct dl_phdr_info *object, size_t size, void *user)
{
    static const char *const names[] = {"/libgomp", "/libomp", "/libiomp", "/libnvomp"};
    struct libraries *found = user;
    const char *file = strrchr(object->dlpi_name, '/');
    (void)size;
    for (int i = 0; file && i < COUNT_OF(names); i++)
        if (!strncmp(file, names[i], strlen(names[i])))
            snprintf(found->paths[found->count++], PATH_MAX, "%s", object->dlpi_name);
    return found->count == MAX_LIBRARIES;
}

void sv_unbind_thread(struct affinity *saved)
{
    if (!get_affinity(saved))
        return;
    struct affinity all = *saved;
    struct libraries found;
    found.count = 0;
    dl_iterate_phdr(note_openmp, &found);
    for (int i = 0; i < found.count; i++) {
        void *library = dlopen(found.paths[i], RTLD_LAZY | RTLD_NOLOAD);
        if (library) {
            add_places(library, saved, &all);
            dlclose(library);
        }
    }
    saved->is_saved = memcmp(all.mask, saved->mask, MASK_BYTES) != 0 && set_affinity(&all);
}

void sv_rebind_thread(const struct affinity *saved)
{
    if (saved->is_saved)
        set_affinity(saved);
}

uint64_t sv_affinity_key(void)
{
    struct affinity saved, allowed;
    sv_unbind_thread(&saved);
    get_affinity(&allowed);
    sv_rebind_thread(&saved);
    return sv_checksum(allowed.mask, MASK_BYTES);
}

#else

void sv_unbind_thread(struct affinity *saved)
{
    saved->is_saved = false;
}

void sv_rebind_thread(const struct affinity *saved)
{
    (void)saved;
}

uint64_t sv_affinity_key(void)
{
    return 0;
}

#endif
