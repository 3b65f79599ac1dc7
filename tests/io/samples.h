/* Files made in memory, as other programs would write them. Shared by the tests and the fuzzers. */
#ifndef SERINV_TESTS_SAMPLES_H
#define SERINV_TESTS_SAMPLES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Every function that takes a sample by value frees it. */
struct sample {
    char *bytes; /* followed by a NUL */
    size_t size;
};

void sample_append(struct sample *sample, const void *bytes, size_t size);
void sample_printf(struct sample *sample, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
struct sample sample_of(const void *bytes, size_t size);
struct sample sample_text(const char *text);
struct sample sample_gzipped(struct sample sample);
struct sample sample_utf16(const char *ascii, bool is_big_endian, bool has_mark);

/* Numbers of a NumPy type such as ">f4", in the file's order; a complex element takes two. */
void sample_append_numbers(struct sample *sample, const char *type, size_t count,
                           const double *numbers);
struct sample sample_npy(const char *type, bool is_fortran, const char *shape, size_t count,
                         const double *numbers);
struct sample sample_npy_string(const char *string);

/* The count and the numbers, for the functions above. */
#define NUMBERS(...)                                                                               \
    sizeof((double[]){__VA_ARGS__}) / sizeof(double), (double[])                                   \
    {                                                                                              \
        __VA_ARGS__                                                                                \
    }

/* A list of these ends with a null name. */
struct named_sample {
    const char *name;
    struct sample sample;
};
struct sample sample_npz(const struct named_sample *members, bool is_deflated);

/*
 * The example matrix      4 1 0
 *                         1 5 2
 *                         0 2 6    in the binary formats.
 */
enum { MAX_MEMBERS = 8, SPARSE_NPZ_KINDS = 8, INLA_KINDS = 5 };
void example_sparse_members(int kind, struct named_sample members[MAX_MEMBERS]);
void example_block_members(struct named_sample members[MAX_MEMBERS]);
struct sample example_npy(const char *type, bool is_fortran);
struct sample example_inla(int kind);
struct sample example_inla_vector(void); /* its diagonal */

/* A path to the sample, until the descriptor is closed. */
struct memory_file {
    int descriptor;
    char path[32];
};
struct memory_file sample_as_file(struct sample sample);

#endif
