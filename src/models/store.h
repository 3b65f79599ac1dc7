/* The stored performance models. docs/models.md describes the files. */
#ifndef SERINV_MODELS_STORE_H
#define SERINV_MODELS_STORE_H

#include "machine/files.h"
#include "models/rates.h"

enum { ORIGIN_BYTES = PATH_MAX + 100, HOST_BYTES = 256 };

/* The name that StarPU gives this host's files. */
void sv_host_name(char *host);

/* Where StarPU would keep its models. False if the environment names no such place. */
bool sv_model_directory(char *path);

/* This host's file of a kind, such as "rates", under that directory. */
bool sv_model_path(char *path, const char *kind);

/* Never fails: `origin` names the file, or says why flop counts stand in. */
void sv_load_rates(struct rates *rates, char *origin);
serinv_status sv_store_rates(const struct rates *rates);

#endif
