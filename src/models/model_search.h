/*
 * StarPU 1.4 searches several directories for models: the one that it is given, the user's cache,
 * those on STARPU_PERF_MODEL_PATH, and last its installation's. It aborts on a bad file in any.
 */
#ifndef SERINV_MODELS_MODEL_SEARCH_H
#define SERINV_MODELS_MODEL_SEARCH_H

#include <stdbool.h>

/*
 * Call just before starpu_init. Until its shutdown, StarPU then knows only this directory and its
 * installation's. A failure sets errno.
 */
bool sv_confine_model_search(const char *directory);

#endif
