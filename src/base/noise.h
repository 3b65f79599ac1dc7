/* The entries of probes: vectors with which the library tries a factor. */
#ifndef SERINV_BASE_NOISE_H
#define SERINV_BASE_NOISE_H

#include <stdint.h>

/*
 * Random in sign and from 1/2 to 3/2 in size, so that no row is left out. The samples' generator
 * and its Gaussians would take as long as the solve that they are for.
 */
static inline double probe_noise(uint64_t row, int column)
{
    uint64_t bits = (row * 64 + (uint64_t)column + 1) * 0x9e3779b97f4a7c15U;
    for (int round = 0; round < 2; round++)
        bits = (bits ^ bits >> 31) * 0xd6e8feb86659fd93U;
    const double x = (double)(int64_t)bits * 0x1p-63;
    return x + __builtin_copysign(0.5, x);
}

#endif
