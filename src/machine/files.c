#include "machine/files.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

enum { LARGEST_FILE = 1 << 20 };

bool sv_join_path(char *path, const char *directory, const char *name)
{
    if (snprintf(path, PATH_MAX, "%s/%s", directory, name) < PATH_MAX)
        return true;
    errno = ENAMETOOLONG;
    return false;
}

void sv_directory_of(char *directory, const char *path)
{
    snprintf(directory, PATH_MAX, "%.*s", (int)(strrchr(path, '/') - path), path);
}

bool sv_make_directories(const char *path)
{
    char parent[PATH_MAX];
    if (!sv_join_path(parent, path, ""))
        return false;
    for (char *slash = strchr(parent + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        mkdir(parent, 0777);
        *slash = '/';
    }
    return access(parent, W_OK | X_OK) == 0;
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    remove(path);
    return 0;
}

void sv_remove_tree(const char *path)
{
    nftw(path, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
}

char *sv_read_file(const char *path, size_t *size)
{
    const int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return NULL;
    struct stat status;
    char *contents = NULL;
    if (!fstat(file, &status) && S_ISREG(status.st_mode) && status.st_size <= LARGEST_FILE)
        contents = sv_allocate(status.st_size + 1, 1);
    if (contents && read(file, contents, status.st_size) == status.st_size) {
        *size = status.st_size;
    } else {
        sv_free(contents);
        contents = NULL;
    }
    close(file);
    return contents;
}

/* A directory's name may hold the characters of a pattern. */
static bool make_pattern(char *pattern, const char *directory, const char *names)
{
    char escaped[2 * PATH_MAX], *end = escaped;
    for (; *directory; *end++ = *directory++)
        if (strchr("\\[*?", *directory))
            *end++ = '\\';
    *end = '\0';
    return sv_join_path(pattern, escaped, names);
}

bool sv_for_each_file(const char *directory, const char *names, file_fn *visit, void *user)
{
    char pattern[PATH_MAX];
    glob_t found;
    if (!make_pattern(pattern, directory, names))
        return false;
    bool done = !glob(pattern, 0, NULL, &found);
    for (size_t i = 0; done && i < found.gl_pathc; i++) {
        size_t size;
        char *contents = sv_read_file(found.gl_pathv[i], &size);
        done = contents && visit(found.gl_pathv[i] + strlen(directory) + 1, contents, size, user);
        sv_free(contents);
    }
    globfree(&found);
    return done;
}

char *sv_find_line(const char *directory, const char *name, const char *key, char *line, int size)
{
    char path[PATH_MAX];
    FILE *file = sv_join_path(path, directory, name) ? fopen(path, "re") : NULL;
    bool found = false;
    while (file && !found && fgets(line, size, file))
        found = !strncmp(line, key, strlen(key));
    if (file)
        fclose(file);
    if (!found)
        return NULL;
    line[strcspn(line, "\n")] = '\0';
    return line + strlen(key);
}

int64_t sv_read_number(const char *directory, const char *name, const char *key, int64_t otherwise)
{
    char line[256], *end;
    const char *text = sv_find_line(directory, name, key, line, sizeof line);
    const int64_t number = text ? strtoll(text, &end, 10) : 0;
    return text && end != text ? number : otherwise;
}

bool sv_replace_file(const char *path, const char *contents, size_t size)
{
    char directory[PATH_MAX], temporary[PATH_MAX];
    sv_directory_of(directory, path);
    if (!sv_make_directories(directory) || !sv_join_path(temporary, directory, ".XXXXXX"))
        return false;
    const int file = mkstemp(temporary);
    if (file < 0)
        return false;
    bool done = write(file, contents, size) == (ssize_t)size && !fchmod(file, 0644);
    done = !close(file) && done && !rename(temporary, path);
    if (!done) {
        const int cause = errno;
        unlink(temporary);
        errno = cause;
    }
    return done;
}

/* FNV-1a */
uint64_t sv_checksum(const void *data, size_t size)
{
    uint64_t hash = 0xcbf29ce484222325U;
    for (size_t i = 0; i < size; i++)
        hash = (hash ^ ((const unsigned char *)data)[i]) * 0x100000001b3U;
    return hash;
}
