/* Runs bus_program.c. A mere fork would not do, as CUDA does not work in one. */
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "base/error.h"
#include "base/memory.h"
#include "runtime/buses.h"

#define PROGRAM "starpu_serinv_buses"
#define CUDA_FAILURE "[starpu_cuda_report_error] Error: oops in "

/* The file that holds this code: the shared library, or a program that it is linked into. */
static bool find_own_file(char *path)
{
    static const char marker;
    Dl_info object;
    const bool is_library = dladdr(&marker, &object) && object.dli_fname &&
                            strstr(object.dli_fname, "libstarpu_serinv.so");
    return realpath(is_library ? object.dli_fname : "/proc/self/exe", path) != NULL;
}

/* Beside this code in a build tree, or else where it was installed. */
static const char *find_program(char *beside)
{
    char directory[PATH_MAX];
    if (find_own_file(directory)) {
        *strrchr(directory, '/') = '\0';
        if (sv_join_path(beside, directory, PROGRAM) && !access(beside, X_OK))
            return beside;
    }
    return SERINV_LIBEXECDIR "/" PROGRAM;
}

/* Returns an errno value if it could not start. */
static int run(char *const arguments[], const char *log)
{
    pid_t child;
    posix_spawn_file_actions_t files;
    int error = posix_spawn_file_actions_init(&files);
    if (error)
        return error;
    if (!(error = posix_spawn_file_actions_addopen(&files, STDERR_FILENO, log,
                                                   O_WRONLY | O_CREAT | O_TRUNC, 0600)) &&
        !(error = posix_spawn_file_actions_adddup2(&files, STDERR_FILENO, STDOUT_FILENO)) &&
        !(error = posix_spawn(&child, arguments[0], &files, NULL, arguments, environ)))
        while (waitpid(child, NULL, 0) < 0 && errno == EINTR)
            continue;
    posix_spawn_file_actions_destroy(&files);
    return error;
}

/* StarPU 1.4 has the host's name before the words that are sought. */
static serinv_status report_failure(const char *log)
{
    size_t size;
    char *text = sv_read_file(log, &size);
    const char *found = text ? strstr(text, CUDA_FAILURE) : NULL;
    const char *cause = found ? found + strlen(CUDA_FAILURE) : "it gave no reason";
    const serinv_status status =
        FAIL(SERINV_ERROR_RUNTIME,
             "StarPU could not measure the GPUs' buses; is one full or taken? (%.*s)",
             (int)strcspn(cause, "\n"), cause);
    sv_free(text);
    return status;
}

/* The program may reap children itself, so success is a file and not an exit status. */
serinv_status sv_measure_buses(const struct sandbox *sandbox, bool drives_gpus)
{
    char beside[PATH_MAX], log[PATH_MAX], done[PATH_MAX];
    const char *program = find_program(beside);
    char *const arguments[] = {(char *)program, drives_gpus ? "1" : "0", (char *)sandbox->path,
                               done, NULL};
    const int error =
        sv_join_path(log, sandbox->path, "log") && sv_join_path(done, sandbox->path, "measured")
            ? run(arguments, log)
            : ENAMETOOLONG;
    if (error)
        return FAIL(SERINV_ERROR_RUNTIME, "cannot run %s to measure the GPUs' buses: %s", program,
                    strerror(error));
    if (!access(done, F_OK))
        return SERINV_OK;
    return report_failure(log);
}
