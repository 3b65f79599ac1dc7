/*
 * An output is written beside its path and renamed over it. Where the file system allows, it has
 * no name at all until then, so that not even SIGKILL leaves anything behind.
 */
#include "io/files/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "io/files/temporaries.h"

enum { BUFFER_BYTES = 1 << 18, NAMING_ATTEMPTS = 100, MAX_LINKS = 40 };

struct io_output {
    FILE *stream;
    bool is_direct; /* a device or a pipe, which must not be replaced */
    char path[PATH_MAX];
    char target[PATH_MAX];         /* the path, after symbolic links */
    char temporary[PATH_MAX + 64]; /* empty while the file has no name */
    char buffer[BUFFER_BYTES];
};

static bool report_errno(const struct io_context *context)
{
    return io_fail(context, IO_NO_RESOURCE, "cannot be written: %s", strerror(errno));
}

/* ---- The temporary file ---------------------------------------------------------------------- */

/* Including the slash. */
static int directory_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash + 1 - path) : 0;
}

struct descriptor_path {
    char text[32];
};

static struct descriptor_path path_of(int descriptor)
{
    struct descriptor_path path;
    snprintf(path.text, sizeof path.text, "/proc/self/fd/%d", descriptor);
    return path;
}

static int create_nameless(const struct io_output *output)
{
#ifdef O_TMPFILE
    char directory[PATH_MAX + 1];
    snprintf(directory, sizeof directory, "%.*s.", directory_length(output->target),
             output->target);
    int descriptor = open(directory, O_TMPFILE | O_WRONLY | O_CLOEXEC, 0666);
    if (descriptor < 0 || access(path_of(descriptor).text, F_OK) == 0)
        return descriptor;
    close(descriptor); /* without /proc it could never be given a name */
#else
    (void)output;
#endif
    return -1;
}

static void forget_name(struct io_output *output)
{
    unregister_temporary(output->temporary);
    output->temporary[0] = '\0';
}

/* Names the file `nameless`, or creates one if that is negative. Returns the descriptor, or -1. */
static int take_name(struct io_output *output, int nameless)
{
    static atomic_uint serial;
    errno = EEXIST;
    for (int attempt = 0; attempt < NAMING_ATTEMPTS && errno == EEXIST; attempt++) {
        snprintf(output->temporary, sizeof output->temporary, "%.*s.starpu_serinv.%ld.%u.tmp",
                 directory_length(output->target), output->target, (long)getpid(), serial++);
        int descriptor = -1;
        if (!register_temporary(output->temporary))
            errno = EMFILE;
        else if (nameless < 0)
            descriptor = open(output->temporary, O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC, 0666);
        else if (linkat(AT_FDCWD, path_of(nameless).text, AT_FDCWD, output->temporary,
                        AT_SYMLINK_FOLLOW) == 0)
            descriptor = nameless;
        if (descriptor >= 0)
            return descriptor;
        forget_name(output);
    }
    return -1;
}

/* Where a file that does not exist would be created, which realpath cannot tell. Sets errno. */
static bool follow_links(const char *path, char target[PATH_MAX])
{
    char link[PATH_MAX];
    int kept = 0; /* of the path so far: a relative link starts in its own directory */
    for (int step = 0; step <= MAX_LINKS; step++) {
        if (snprintf(target + kept, PATH_MAX - kept, "%s", path) >= PATH_MAX - kept) {
            errno = ENAMETOOLONG;
            return false;
        }
        const ssize_t length = readlink(target, link, sizeof link - 1);
        if (length < 0)
            return true;
        link[length] = '\0';
        path = link;
        kept = *link == '/' ? 0 : directory_length(target);
    }
    errno = ELOOP;
    return false;
}

/* Returns a descriptor, or -1 with errno set. */
static int open_beside(struct io_output *output, const char *path)
{
    struct stat earlier;
    bool exists = stat(path, &earlier) == 0;
    if (!exists && (errno != ENOENT || !*path))
        return -1;
    output->is_direct = exists && !S_ISREG(earlier.st_mode);
    if (output->is_direct)
        return open(path, O_WRONLY | O_CLOEXEC);
    if (exists ? access(path, W_OK) != 0 || !realpath(path, output->target)
               : !follow_links(path, output->target))
        return -1;

    int descriptor = create_nameless(output);
    if (descriptor < 0)
        descriptor = take_name(output, -1);
    if (descriptor >= 0 && exists)
        fchmod(descriptor, earlier.st_mode & ACCESSPERMS);
    return descriptor;
}

/* ---- Opening and closing --------------------------------------------------------------------- */

struct io_output *io_open_output(const char *path, struct io_error *error)
{
    struct io_context context = {.name = path, .error = error};
    struct io_output *output = io_allocate(&context, 1, sizeof *output);
    if (!output)
        return NULL;
    snprintf(output->path, sizeof output->path, "%s", path);
    signal(SIGXFSZ, SIG_IGN); /* a limit on file size is to be reported like a full disk */
    int descriptor = open_beside(output, path);
    if (descriptor >= 0 && (output->stream = fdopen(descriptor, "wb"))) {
        setvbuf(output->stream, output->buffer, _IOFBF, sizeof output->buffer);
        return output;
    }
    report_errno(&context);
    if (descriptor >= 0)
        close(descriptor);
    io_abandon(output);
    return NULL;
}

FILE *io_output_stream(struct io_output *output)
{
    return output->stream;
}

/* fsync brings out the errors that a network file system would keep until too late. */
static bool publish(struct io_output *output)
{
    int descriptor = fileno(output->stream);
    errno = EIO; /* for an earlier write whose cause is lost */
    if (fflush(output->stream) != 0 || ferror(output->stream))
        return false;
    if (output->is_direct)
        return true;
    if ((fsync(descriptor) != 0 && errno != EINVAL) ||
        (!output->temporary[0] && take_name(output, descriptor) < 0) ||
        rename(output->temporary, output->target) != 0)
        return false;
    forget_name(output);
    return true;
}

bool io_commit(struct io_output *output, struct io_error *error)
{
    struct sink sink = sink_of(output, error);
    bool ok = publish(output) || report_errno(&sink.context);
    io_abandon(output);
    return ok;
}

void io_abandon(struct io_output *output)
{
    if (!output)
        return;
    if (output->stream)
        fclose(output->stream);
    if (output->temporary[0])
        unlink(output->temporary);
    forget_name(output);
    free(output);
}

/* A file that does not exist yet is known by its directory and its name there. */
struct identity {
    struct stat status;
    char name[PATH_MAX];
};

static bool identify(const char *path, struct identity *file)
{
    char target[PATH_MAX];
    file->name[0] = '\0';
    if (strcmp(path, "-") == 0)
        return fstat(STDIN_FILENO, &file->status) == 0;
    if (stat(path, &file->status) == 0)
        return true;
    if (!follow_links(path, target))
        return false;
    const int length = directory_length(target);
    snprintf(file->name, sizeof file->name, "%s", target + length);
    target[length] = '\0';
    return file->name[0] && stat(length ? target : ".", &file->status) == 0;
}

bool io_same_file(const char *path, const char *other)
{
    struct identity x, y;
    if (!identify(path, &x) || !identify(other, &y))
        return strcmp(path, other) == 0;
    return x.status.st_dev == y.status.st_dev && x.status.st_ino == y.status.st_ino &&
           strcmp(x.name, y.name) == 0;
}

/* ---- Writing --------------------------------------------------------------------------------- */

struct sink sink_of(struct io_output *output, struct io_error *error)
{
    return (struct sink){{.name = output->path, .error = error}, output->stream};
}

bool sink_write(const struct sink *sink, const void *bytes, size_t count)
{
    return fwrite_unlocked(bytes, 1, count, sink->stream) == count || report_errno(&sink->context);
}

bool sink_seek(const struct sink *sink, int64_t offset)
{
    return fseeko(sink->stream, offset, SEEK_SET) == 0 || report_errno(&sink->context);
}

bool sink_extend(const struct sink *sink, double bytes)
{
    int descriptor = fileno(sink->stream);
    struct stat file;
    if (fstat(descriptor, &file) == 0 && !S_ISREG(file.st_mode))
        return true;
    struct statvfs disk;
    bool is_known = fstatvfs(descriptor, &disk) == 0 && disk.f_blocks > 0;
    double room = is_known ? (double)disk.f_bavail * (double)disk.f_frsize : 0x1p62;
    if (bytes > room)
        return io_fail(&sink->context, IO_NO_RESOURCE, "would take %s, but the disk has %s free",
                       io_size_text(bytes).text, io_size_text(room).text);
    return ftruncate(descriptor, (off_t)bytes) == 0 || report_errno(&sink->context);
}
