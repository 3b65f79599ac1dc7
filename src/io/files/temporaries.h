/* Temporary files that a fatal signal removes before it takes its course. */
#ifndef SERINV_IO_FILES_TEMPORARIES_H
#define SERINV_IO_FILES_TEMPORARIES_H

#include <stdbool.h>

/* The path must stay valid until it is spared. False if too many files are doomed already. */
bool doom_file(const char *path);
void spare_file(const char *path);

#endif
