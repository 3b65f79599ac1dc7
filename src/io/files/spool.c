#include "io/files/spool.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static const char *spool_directory(void)
{
    const char *directory = getenv("TMPDIR");
    return directory && *directory ? directory : P_tmpdir;
}

static bool report_failure(const struct io_context *context)
{
    return io_fail(context, IO_NO_RESOURCE, "cannot be unpacked into %s: %s (TMPDIR says where)",
                   spool_directory(), strerror(errno));
}

int spool_create(const struct io_context *context)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/starpu_serinv.XXXXXX", spool_directory());
    int spool = mkostemp(path, O_CLOEXEC);
    if (spool < 0)
        report_failure(context);
    else
        unlink(path);
    return spool;
}

int spool_share(const struct io_context *context, int descriptor)
{
    int copy = fcntl(descriptor, F_DUPFD_CLOEXEC, 0);
    if (copy < 0)
        io_report(context, IO_NO_RESOURCE, "cannot be kept open: %s", strerror(errno));
    return copy;
}

bool spool_append(const struct io_context *context, int spool, const void *bytes, size_t count)
{
    for (size_t done = 0; done < count;) {
        ssize_t written = write(spool, (const char *)bytes + done, count - done);
        if (written < 0 && errno != EINTR)
            return report_failure(context);
        done += larger(written, 0);
    }
    return true;
}
