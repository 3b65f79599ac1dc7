#include "machine/environment.h"

#include <stdlib.h>
#include <string.h>

static void set_variable(const char *name, const char *value)
{
    if (value)
        setenv(name, value, 1);
    else
        unsetenv(name);
}

void sv_override(struct saved_environment *saved, const char *name, const char *value)
{
    const char *old = getenv(name);
    char *copy = old ? strdup(old) : NULL;
    if (old && !copy) /* the program's own value could not be put back */
        return;
    saved->variables[saved->count].name = name;
    saved->variables[saved->count++].value = copy;
    set_variable(name, value);
}

void sv_restore_environment(struct saved_environment *saved)
{
    while (saved->count > 0) {
        const char *name = saved->variables[--saved->count].name;
        char *value = saved->variables[saved->count].value;
        set_variable(name, value);
        free(value);
    }
}
