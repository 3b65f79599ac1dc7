/* StarPU reads some settings only from the environment, which is changed for that moment. */
#ifndef SERINV_MACHINE_ENVIRONMENT_H
#define SERINV_MACHINE_ENVIRONMENT_H

struct saved_environment {
    int count;
    struct {
        const char *name;
        char *value;
    } variables[8];
};

/* A null value unsets the variable. */
void sv_override(struct saved_environment *saved, const char *name, const char *value);
void sv_restore_environment(struct saved_environment *saved);

#endif
