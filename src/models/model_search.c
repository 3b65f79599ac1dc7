#include "models/model_search.h"

#include <stdio.h>

#include "machine/environment.h"
#include "machine/starpu_compat.h"

/*
 * StarPU settles its list when it is first asked for it. Even when silent, it then warns if its
 * installation has no directory, as in Debian 13. Diverting the stream under its lock, and not
 * descriptor 2, loses nothing that the program's other threads print.
 */
static void settle_directories(FILE *nowhere)
{
#ifdef __GLIBC__
    flockfile(stderr);
    fflush(stderr);
    const int descriptor = stderr->_fileno;
    stderr->_fileno = fileno(nowhere);
    starpu_perfmodel_directory(nowhere);
    fflush(stderr);
    stderr->_fileno = descriptor;
    funlockfile(stderr);
#else
    starpu_perfmodel_directory(nowhere);
#endif
}

bool sv_confine_model_search(const char *directory)
{
    FILE *nowhere = fopen("/dev/null", "we");
    if (!nowhere)
        return false;
    struct saved_environment saved = {0};
    sv_override(&saved, "STARPU_PERF_MODEL_DIR", directory);
    sv_override(&saved, "XDG_CACHE_HOME", directory);
    sv_override(&saved, "STARPU_PERF_MODEL_PATH", NULL);
    settle_directories(nowhere);
    sv_restore_environment(&saved);
    fclose(nowhere);
    return true;
}
