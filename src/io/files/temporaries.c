#include "io/files/temporaries.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

enum { MAX_FILES = 16 };

static const char *_Atomic temporaries[MAX_FILES];
static struct sigaction earlier_actions[NSIG];

/* Then hands the signal to whoever had it before. */
static void remove_temporaries(int number)
{
    int saved_errno = errno;
    for (int k = 0; k < MAX_FILES; k++) {
        const char *path = temporaries[k];
        if (path)
            unlink(path);
    }
    sigaction(number, &earlier_actions[number], NULL);
    raise(number);
    errno = saved_errno;
}

static void catch_fatal_signals(void)
{
    static const int fatal[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGTERM, SIGPIPE, SIGALRM,
                                SIGXCPU, SIGABRT, SIGSEGV, SIGBUS,  SIGILL,  SIGFPE};
    struct sigaction action = {.sa_handler = remove_temporaries};
    sigfillset(&action.sa_mask);
    for (size_t k = 0; k < sizeof fatal / sizeof *fatal; k++) {
        struct sigaction *earlier = &earlier_actions[fatal[k]];
        sigaction(fatal[k], NULL, earlier);
        if (earlier->sa_handler != SIG_IGN) /* as under nohup */
            sigaction(fatal[k], &action, NULL);
    }
}

static bool replace_one(const char *old, const char *new)
{
    for (int k = 0; k < MAX_FILES; k++) {
        const char *expected = old;
        if (atomic_compare_exchange_strong(&temporaries[k], &expected, new))
            return true;
    }
    return false;
}

bool register_temporary(const char *path)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, catch_fatal_signals);
    return replace_one(NULL, path);
}

void unregister_temporary(const char *path)
{
    replace_one(path, NULL);
}
