/* The cache is one file: a checksum, then the names and contents of StarPU's files, NUL-ended. */
#include "runtime/buses.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"
#include "machine/affinity.h"
#include "machine/gpus.h"
#include "machine/machine.h"
#include "models/store.h"

#define QUOTE_EXPANDED(text) #text
#define QUOTE(text) QUOTE_EXPANDED(text)

/* The files' layout depends on how StarPU was built. */
#define BUS_KIND                                                                                   \
    "bus-" QUOTE(STARPU_MAJOR_VERSION) "." QUOTE(STARPU_MINOR_VERSION) "-" QUOTE(                  \
        STARPU_MAXNODES) "-" QUOTE(STARPU_MAXCUDADEVS)

struct archive {
    char *bytes;
    int64_t size, capacity;
};

static bool unpack_files(const char *at, const char *end, const struct sandbox *sandbox)
{
    for (char path[PATH_MAX]; at < end; at += strlen(at) + 1) {
        const char *name = at;
        at += strlen(name) + 1;
        if (at >= end || strstr(name, "..") || !sv_join_path(path, sandbox->path, name) ||
            !sv_replace_file(path, at, strlen(at))) {
            /* StarPU would trust a part of the files. */
            if (sv_join_path(path, sandbox->path, "bus"))
                sv_remove_tree(path);
            return false;
        }
    }
    return true;
}

static bool unpack(struct bus_cache *cache, const struct sandbox *sandbox)
{
    size_t size = 0;
    char *archive = sv_read_file(cache->path, &size);
    uint64_t sum = 0;
    if (archive && size > sizeof sum) {
        memcpy(&sum, archive, sizeof sum);
        if (sum != sv_checksum(archive + sizeof sum, size - sizeof sum) ||
            !unpack_files(archive + sizeof sum, archive + size, sandbox))
            sum = 0;
    }
    sv_free(archive);
    cache->checksum = sum;
    return sum != 0;
}

static bool pack_file(const char *name, const char *contents, size_t size, void *user)
{
    struct archive *archive = user;
    const int64_t grown = archive->size + (int64_t)(strlen(name) + size + 2);
    if (!sv_reserve(&archive->bytes, &archive->capacity, grown, 1))
        return false;
    memcpy(stpcpy(archive->bytes + archive->size, name) + 1, contents, size + 1);
    archive->size = grown;
    return true;
}

void sv_cache_buses(const struct sandbox *sandbox, struct bus_cache *cache)
{
    uint64_t sum;
    struct archive archive = {.size = sizeof sum};
    if (*cache->path && sv_for_each_file(sandbox->path, "bus/*", pack_file, &archive) &&
        archive.bytes) {
        sum = sv_checksum(archive.bytes + sizeof sum, archive.size - sizeof sum);
        memcpy(archive.bytes, &sum, sizeof sum);
        if (sum != cache->checksum && sv_replace_file(cache->path, archive.bytes, archive.size))
            cache->checksum = sum;
    }
    sv_free(archive.bytes);
}

static uint64_t setting_key(const char *variable)
{
    const char *value = getenv(variable);
    return value ? sv_checksum(value, strlen(value)) : 0;
}

/* All that StarPU compares with its files. Under an equal key it will not measure again. */
static uint64_t machine_key(bool drives_gpus)
{
    struct cores cores;
    sv_list_cores(&cores);
    const uint64_t facts[] = {sv_visible_gpus(),
                              drives_gpus,
                              cores.in_sight,
                              cores.memory_nodes,
                              getenv("STARPU_WORKERS_GETBIND") ? sv_affinity_key() : 0,
                              setting_key("STARPU_WORKERS_GETBIND"),
                              setting_key("STARPU_USE_NUMA"),
                              setting_key("STARPU_HWLOC_INPUT"),
                              setting_key("STARPU_HOSTNAME"),
                              STARPU_RELEASE_VERSION};
    return sv_checksum(facts, sizeof facts);
}

/* Returns the open lock file of a cache, or -1 if the cache could not be written either. */
static int open_lock(const char *cache)
{
    char directory[PATH_MAX], path[PATH_MAX];
    if (!*cache || snprintf(path, sizeof path, "%s.lock", cache) >= PATH_MAX)
        return -1;
    sv_directory_of(directory, cache);
    return sv_make_directories(directory) ? open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666) : -1;
}

/* Without a writable directory for models, a node's ranks meet in one beside their sandboxes. */
static bool place_beside(const struct sandbox *sandbox, const char *kind, char *path)
{
    char directory[PATH_MAX], host[256] = "";
    struct stat status;
    snprintf(directory, sizeof directory, "%.*s/starpu_serinv-%u",
             (int)(strrchr(sandbox->path, '/') - sandbox->path), sandbox->path, geteuid());
    mkdir(directory, 0700);
    gethostname(host, sizeof host - 1);
    return !lstat(directory, &status) && S_ISDIR(status.st_mode) && status.st_uid == geteuid() &&
           snprintf(path, PATH_MAX, "%s/%s.%s", directory, host, kind) < PATH_MAX;
}

/* The first process of a node to get here measures. The others wait, and find its files. */
static serinv_status measure_once(const struct sandbox *sandbox, bool drives_gpus, bool is_forced,
                                  const char *kind, struct bus_cache *cache)
{
    int lock = open_lock(cache->path);
    if (lock < 0) {
        if (!place_beside(sandbox, kind, cache->path))
            *cache->path = '\0';
        lock = open_lock(cache->path);
    }
    while (lock >= 0 && flock(lock, LOCK_EX) && errno == EINTR)
        continue;
    serinv_status status = SERINV_OK;
    if ((is_forced || !unpack(cache, sandbox)) &&
        !(status = sv_measure_buses(sandbox, drives_gpus)))
        sv_cache_buses(sandbox, cache);
    if (lock >= 0)
        close(lock);
    return status;
}

/*
 * With no file here, StarPU 1.4 would take one of this host's name from its installation. This one
 * describes a machine without cores, so StarPU measures again and replaces it.
 */
static void hide_installed_buses(const struct sandbox *sandbox)
{
    char host[HOST_BYTES], path[PATH_MAX];
    sv_host_name(host);
    if (HAS_STARPU_1_4 &&
        snprintf(path, PATH_MAX, "%s/bus/%s.config", sandbox->path, host) < PATH_MAX)
        sv_replace_file(path, "0\n", 2);
}

serinv_status sv_provide_buses(const struct sandbox *sandbox, bool drives_gpus,
                               struct bus_cache *cache)
{
    /* StarPU measures the GPUs that it sees even when it is to drive none. */
    const bool sees_gpus = sv_visible_gpus() > 0;
    const bool is_forced = starpu_get_env_number("STARPU_BUS_CALIBRATE") > 0;
    char kind[64] = BUS_KIND;
    if (sees_gpus)
        snprintf(kind, sizeof kind, BUS_KIND "-%016llx",
                 (unsigned long long)machine_key(drives_gpus));
    cache->checksum = 0;
    if (!sv_model_path(cache->path, kind))
        *cache->path = '\0';
    if (!is_forced && unpack(cache, sandbox))
        return SERINV_OK;
    hide_installed_buses(sandbox);
    return sees_gpus ? measure_once(sandbox, drives_gpus, is_forced, kind, cache) : SERINV_OK;
}
