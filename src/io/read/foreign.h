/* Formats that users may well try, and that would otherwise get a baffling message. */
#ifndef SERINV_IO_FOREIGN_H
#define SERINV_IO_FOREIGN_H

#include "io/files/input.h"

/* Refuses such a file with its format's name and a way to export it. */
bool foreign_check(const struct input *input);

#endif
