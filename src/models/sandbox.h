/*
 * StarPU aborts on a model directory that is read-only or damaged, so it starts in a private one.
 * What it measures there is then published file by file.
 */
#ifndef SERINV_MODELS_SANDBOX_H
#define SERINV_MODELS_SANDBOX_H

#include "machine/files.h"
#include "starpu_serinv.h"

struct sandbox {
    char path[PATH_MAX];
};

serinv_status sv_open_sandbox(struct sandbox *sandbox);
bool sv_publish_codelet_models(const struct sandbox *sandbox);
void sv_close_sandbox(const struct sandbox *sandbox);

#endif
