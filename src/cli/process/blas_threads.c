/*
 * As it is loaded, OpenBLAS maps a large buffer for each core, and spins for ever if `ulimit -v`
 * refuses one. Only the environment can ask for fewer, and it cannot be changed so early, so under
 * such a limit the program starts over in another. Newer versions, such as 0.3.29, map one buffer
 * even then, so where it may not fit, a timer watches the loading.
 */
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <unistd.h>

#include "cli/display/complaint.h"

#ifdef __GLIBC__
#include <sys/auxv.h>

static int is_limited(int resource)
{
    struct rlimit limit;
    return !getrlimit(resource, &limit) && limit.rlim_cur != RLIM_INFINITY;
}

static bool has_room_to_load(void)
{
    const size_t bytes = (size_t)192 << 20; /* the buffer, and what the other libraries may take */
    void *room = mmap(NULL, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    return room != MAP_FAILED && !munmap(room, bytes);
}

static void stop_spinning(int signal)
{
    static const char message[] =
        "starpu_serinv: ulimit -v or -d leaves no room for the 128 MB that OpenBLAS maps\n";
    (void)signal;
    (void)!write(STDERR_FILENO, message, sizeof message - 1);
    _exit(EXIT_NO_RESOURCE);
}

static bool is_watching;

/* Loading takes a few milliseconds of processor time, and the timer counts no other. */
static void watch_loading(void)
{
    is_watching = !has_room_to_load() && signal(SIGPROF, stop_spinning) != SIG_ERR &&
                  !setitimer(ITIMER_PROF, &(struct itimerval){.it_value.tv_sec = 1}, NULL);
}

/* The program's constructors run after the libraries'. */
__attribute__((constructor)) static void end_watch(void)
{
    if (is_watching)
        setitimer(ITIMER_PROF, &(struct itimerval){0}, NULL);
}

static void restart_under_limits(int argc, char **argv, char **environment)
{
    static char *const settings[] = {"OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1"};
    enum { SETTINGS = sizeof settings / sizeof *settings };
    (void)argc;
    if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA))
        return;
    if (*environment && !strcmp(*environment, *settings)) {
        watch_loading();
        return;
    }
    size_t count = 0;
    while (environment[count])
        count++;
    /* Of two values, getenv gives the first. */
    char *extended[SETTINGS + count + 1];
    memcpy(extended, settings, sizeof settings);
    memcpy(extended + SETTINGS, environment, (count + 1) * sizeof *environment);
    execve((const char *)getauxval(AT_EXECFN), argv, extended);
}

typedef void startup_fn(int argc, char **argv, char **environment);

/* This runs before any library's constructor. */
__attribute__((section(".preinit_array"), used)) static startup_fn *first = restart_under_limits;
#endif
