/* Temporary files that a fatal signal removes before it takes its course. */
#ifndef SERINV_IO_FILES_TEMPORARIES_H
#define SERINV_IO_FILES_TEMPORARIES_H

#include <stdbool.h>

/* The path must stay valid until it is unregistered. False if too many files are registered
 * already. */
bool register_temporary(const char *path);
void unregister_temporary(const char *path);

#endif
