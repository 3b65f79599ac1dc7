#include "machine/cgroups.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/integers.h"
#include "machine/files.h"

const char *sv_system_root = "";

/* A group's directory, on the way up to the mount point of its hierarchy. */
struct group {
    char path[PATH_MAX];
    size_t top; /* the length of the mount point */
};

static FILE *open_own(const char *name)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/proc/self/%s", sv_system_root, name);
    return fopen(path, "re");
}

static bool is_listed(const char *word, char *list)
{
    for (const char *item; (item = strsep(&list, ","));)
        if (!strcmp(item, word))
            return true;
    return false;
}

/* Each line is ID:CONTROLLERS:NAME. Version 2 lists no controller, and has those that 1 lacks. */
static int find_name(const char *controller, char *name)
{
    FILE *file = open_own("cgroup");
    int version = 0;
    for (char line[PATH_MAX]; file && version != 1 && fgets(line, sizeof line, file);) {
        char *rest = line;
        strsep(&rest, ":");
        char *controllers = strsep(&rest, ":");
        if (!rest)
            continue;
        const bool is_unified = !*controllers;
        if (is_unified || is_listed(controller, controllers)) {
            version = is_unified ? 2 : 1;
            snprintf(name, PATH_MAX, "%s", strsep(&rest, "\n"));
        }
    }
    if (file)
        fclose(file);
    return version;
}

/* A line of mountinfo is: ID PARENT DEVICE SUBTREE POINT ... - TYPE SOURCE OPTIONS */
static bool is_mounted_by(char *line, int version, const char *controller, const char *name,
                          struct group *group)
{
    char type[16], options[256];
    const char *tail = strstr(line, " - "), *subtree = NULL;
    if (!tail || sscanf(tail, " - %15s %*s %255s", type, options) != 2 ||
        strcmp(type, version == 2 ? "cgroup2" : "cgroup") != 0 ||
        (version == 1 && !is_listed(controller, options)))
        return false;
    for (int field = 0; field < 4; field++)
        subtree = strsep(&line, " ");
    const char *point = strsep(&line, " ");
    if (!point)
        return false;
    /* A container may be shown only its own subtree, under the name that the host has for it. */
    const size_t hidden = strcmp(subtree, "/") ? strlen(subtree) : 0;
    if (strncmp(name, subtree, hidden) != 0 || (name[hidden] && name[hidden] != '/'))
        return false;
    group->top = strlen(sv_system_root) + strlen(point);
    return snprintf(group->path, PATH_MAX, "%s%s%s", sv_system_root, point, name + hidden) <
           PATH_MAX;
}

/* Returns the version of the controller's hierarchy, or 0 if it is not in sight. */
static int find_group(const char *controller, struct group *group)
{
    char name[PATH_MAX];
    const int version = find_name(controller, name);
    FILE *file = version ? open_own("mountinfo") : NULL;
    bool found = false;
    for (char line[2 * PATH_MAX]; file && !found && fgets(line, sizeof line, file);)
        found = is_mounted_by(line, version, controller, name, group);
    if (file)
        fclose(file);
    return found ? version : 0;
}

static bool go_up(struct group *group)
{
    char *slash = strrchr(group->path + group->top, '/');
    if (slash)
        *slash = '\0';
    return slash != NULL;
}

static int64_t limit_in(const char *group, const char *file, const char *key)
{
    return sv_read_number(group, file, key, INT64_MAX);
}

/* Beyond memory.high a group is all but stopped. Version 1 also tells of groups out of sight. */
static int64_t memory_limit(const char *group, int version)
{
    return version == 2
               ? smaller(limit_in(group, "memory.max", ""), limit_in(group, "memory.high", ""))
               : smaller(limit_in(group, "memory.limit_in_bytes", ""),
                         limit_in(group, "memory.stat", "hierarchical_memory_limit "));
}

static int64_t memory_used(const char *group, int version)
{
    static const struct {
        const char *usage, *inactive_cache, *active_cache;
    } names[] = {[1] = {"memory.usage_in_bytes", "total_inactive_file ", "total_active_file "},
                 [2] = {"memory.current", "inactive_file ", "active_file "}};
    return larger(sv_read_number(group, names[version].usage, "", 0) -
                      sv_read_number(group, "memory.stat", names[version].inactive_cache, 0) -
                      sv_read_number(group, "memory.stat", names[version].active_cache, 0),
                  0);
}

int64_t sv_free_in_groups(void)
{
    struct group group;
    int64_t least = INT64_MAX;
    const int version = find_group("memory", &group);
    for (bool more = version > 0; more; more = go_up(&group)) {
        const int64_t limit = memory_limit(group.path, version);
        if (limit < INT64_MAX)
            least = smaller(least, limit - memory_used(group.path, version));
    }
    return larger(least, 0);
}

/* Without a quota, version 1 says -1 and version 2 says "max". */
static int quota_in(const char *group, int version)
{
    int64_t time = 0, period = 0;
    char line[64], *end;
    if (version == 1) {
        time = sv_read_number(group, "cpu.cfs_quota_us", "", 0);
        period = sv_read_number(group, "cpu.cfs_period_us", "", 0);
    } else if (sv_find_line(group, "cpu.max", "", line, sizeof line)) {
        time = strtoll(line, &end, 10);
        period = strtoll(end, NULL, 10);
    }
    return time > 0 && period > 0 ? (int)smaller((time - 1) / period + 1, INT_MAX) : INT_MAX;
}

struct quota sv_cpu_quota(void)
{
    struct group group;
    struct quota quota = {.cores = INT_MAX};
    const int version = find_group("cpu", &group);
    for (bool more = version > 0; more; more = go_up(&group)) {
        struct stat directory;
        const int cores = quota_in(group.path, version);
        if (cores < INT_MAX && cores <= quota.cores && !stat(group.path, &directory))
            quota = (struct quota){cores, directory.st_ino};
    }
    return quota;
}
