/* The methods. Nothing below this folder names one. */
#ifndef SERINV_METHODS_METHODS_H
#define SERINV_METHODS_METHODS_H

#include "graphs/method.h"

extern const struct method sv_cholesky, sv_block_lu;

#endif
