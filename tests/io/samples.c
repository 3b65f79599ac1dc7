#include "samples.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>
#include <zip.h>
#include <zlib.h>

#include "io/files/bytes.h"

static void insist(bool condition)
{
    if (!condition) {
        perror("making a sample");
        abort();
    }
}

static size_t room_for(size_t size)
{
    size_t room = 64;
    while (room <= size)
        room *= 2;
    return room;
}

void sample_append(struct sample *sample, const void *bytes, size_t size)
{
    if (!sample->bytes || room_for(sample->size + size) > room_for(sample->size)) {
        char *grown = realloc(sample->bytes, room_for(sample->size + size));
        insist(grown != NULL);
        sample->bytes = grown;
    }
    if (size > 0)
        memcpy(sample->bytes + sample->size, bytes, size);
    sample->size += size;
    sample->bytes[sample->size] = '\0';
}

void sample_printf(struct sample *sample, const char *format, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    insist(length >= 0 && (size_t)length < sizeof text);
    sample_append(sample, text, length);
}

struct sample sample_of(const void *bytes, size_t size)
{
    struct sample sample = {0};
    sample_append(&sample, bytes, size);
    return sample;
}

struct sample sample_text(const char *text)
{
    return sample_of(text, strlen(text));
}

struct memory_file sample_as_file(struct sample sample)
{
    struct memory_file file = {.descriptor = memfd_create("sample", 0)};
    insist(pwrite(file.descriptor, sample.bytes, sample.size, 0) == (ssize_t)sample.size);
    snprintf(file.path, sizeof file.path, "/proc/self/fd/%d", file.descriptor);
    free(sample.bytes);
    return file;
}

/* ---- Containers ------------------------------------------------------------------------------ */

struct sample sample_gzipped(struct sample sample)
{
    enum { GZIP_WINDOW = 16 + MAX_WBITS };
    z_stream stream = {.next_in = (Bytef *)sample.bytes, .avail_in = sample.size};
    insist(deflateInit2(&stream, 1, Z_DEFLATED, GZIP_WINDOW, 8, Z_DEFAULT_STRATEGY) == Z_OK);
    struct sample packed = {0};
    for (int status = Z_OK; status == Z_OK;) {
        Bytef chunk[4096];
        stream.next_out = chunk;
        stream.avail_out = sizeof chunk;
        status = deflate(&stream, Z_FINISH);
        sample_append(&packed, chunk, sizeof chunk - stream.avail_out);
    }
    deflateEnd(&stream);
    free(sample.bytes);
    return packed;
}

struct sample sample_utf16(const char *ascii, bool is_big_endian, bool has_mark)
{
    struct sample sample = sample_of(is_big_endian ? "\xfe\xff" : "\xff\xfe", has_mark ? 2 : 0);
    for (; *ascii; ascii++)
        sample_append(&sample, (char[]){*ascii, '\0', *ascii} + is_big_endian, 2);
    return sample;
}

struct sample sample_npz(const struct named_sample *members, bool is_deflated)
{
    zip_source_t *memory = zip_source_buffer_create(NULL, 0, 0, NULL);
    zip_t *zip = zip_open_from_source(memory, ZIP_TRUNCATE, NULL);
    insist(zip != NULL);
    zip_source_keep(memory);
    for (const struct named_sample *member = members; member->name; member++) {
        char name[64];
        snprintf(name, sizeof name, "%s.npy", member->name);
        zip_source_t *data = zip_source_buffer(zip, member->sample.bytes, member->sample.size, 0);
        zip_int64_t index = zip_file_add(zip, name, data, ZIP_FL_OVERWRITE);
        insist(index >= 0);
        zip_set_file_compression(zip, index, is_deflated ? ZIP_CM_DEFLATE : ZIP_CM_STORE, 0);
        zip_file_set_mtime(zip, index, 1000000000, 0);
    }
    insist(zip_close(zip) == 0);
    for (; members->name; members++)
        free(members->sample.bytes);

    struct sample archive = sample_text("");
    if (zip_source_open(memory) == 0) {
        char chunk[4096];
        for (zip_int64_t got; (got = zip_source_read(memory, chunk, sizeof chunk)) > 0;)
            sample_append(&archive, chunk, got);
        zip_source_close(memory);
    }
    zip_source_free(memory);
    return archive;
}

/* ---- NumPy ----------------------------------------------------------------------------------- */

static uint64_t bits_of(double number, char kind, int bytes)
{
    if (kind == 'i' || kind == 'u')
        return (uint64_t)(int64_t)number;
    union {
        float single;
        uint32_t bits;
    } narrow = {(float)number};
    union {
        double value;
        uint64_t bits;
    } wide = {number};
    return bytes == sizeof narrow ? narrow.bits : wide.bits;
}

void sample_append_numbers(struct sample *sample, const char *type, size_t count,
                           const double *numbers)
{
    int bytes = (int)strtol(type + 2, NULL, 10) / (type[1] == 'c' ? 2 : 1);
    for (size_t k = 0; k < count; k++) {
        char little[8], big[8];
        bytes_store(little, bytes, bits_of(numbers[k], type[1], bytes));
        bytes_store(big, bytes, bytes_load(little, bytes, true));
        sample_append(sample, type[0] == '>' ? big : little, bytes);
    }
}

struct sample sample_npy(const char *type, bool is_fortran, const char *shape, size_t count,
                         const double *numbers)
{
    struct sample dictionary = {0}, file = sample_of("\x93NUMPY\1\0", 8);
    sample_printf(&dictionary, "{'descr': '%s', 'fortran_order': %s, 'shape': (%s), }\n", type,
                  is_fortran ? "True" : "False", shape);
    sample_append_numbers(&file, "<u2", NUMBERS(dictionary.size));
    sample_append(&file, dictionary.bytes, dictionary.size);
    free(dictionary.bytes);
    sample_append_numbers(&file, type, count, numbers);
    return file;
}

struct sample sample_npy_string(const char *string)
{
    char type[24];
    snprintf(type, sizeof type, "|S%zu", strlen(string));
    struct sample file = sample_npy(type, false, "", 0, NULL);
    sample_append(&file, string, strlen(string));
    return file;
}

/* ---- The example matrix ---------------------------------------------------------------------- */

static struct named_sample list(const char *name, const char *type, size_t count,
                                const double *numbers)
{
    char shape[24];
    snprintf(shape, sizeof shape, "%zu,", count);
    return (struct named_sample){name, sample_npy(type, false, shape, count, numbers)};
}

static struct named_sample array(const char *name, bool is_fortran, const char *shape, size_t count,
                                 const double *numbers)
{
    return (struct named_sample){name, sample_npy("<f8", is_fortran, shape, count, numbers)};
}

void example_sparse_members(int kind, struct named_sample members[MAX_MEMBERS])
{
    static const char *const formats[SPARSE_NPZ_KINDS] = {"csr", "csc", "coo", "coo",
                                                          "coo", "dia", "dia", "bsr"};
    struct named_sample *next = memset(members, 0, MAX_MEMBERS * sizeof *members);
    *next++ = (struct named_sample){"format", sample_npy_string(formats[kind])};
    *next++ = list("shape", "<i8", NUMBERS(3, 3));
    switch (kind) {
    case 0: /* both triangles, unsorted */
        *next++ = list("data", "<f8", NUMBERS(1, 4, 2, 1, 5, 2, 6));
        *next++ = list("indices", "<i4", NUMBERS(1, 0, 2, 0, 1, 1, 2));
        *next = list("indptr", "<i4", NUMBERS(0, 2, 5, 7));
        break;
    case 1: /* the lower triangle */
        *next++ = list("data", ">f4", NUMBERS(4, 1, 5, 2, 6));
        *next++ = list("indices", "<i8", NUMBERS(0, 1, 1, 2, 2));
        *next = list("indptr", "<i8", NUMBERS(0, 2, 4, 5));
        break;
    case 2: /* the upper triangle, with a duplicate */
        *next++ = list("data", "<i8", NUMBERS(6, 7, 1, 5, 2, -3));
        *next++ = list("row", "<i4", NUMBERS(2, 0, 0, 1, 1, 0));
        *next = list("col", "<i4", NUMBERS(2, 0, 1, 1, 2, 0));
        break;
    case 3:
        *next++ = list("data", "<f8", NUMBERS(4, 1, 5, 2, 6));
        *next = array("coords", false, "2, 5", NUMBERS(0, 1, 1, 2, 2, 0, 0, 1, 1, 2));
        break;
    case 4:
        *next++ = list("data", "<f8", NUMBERS(4, 1, 5, 2, 6));
        *next = array("coords", true, "2, 5", NUMBERS(0, 0, 1, 0, 1, 1, 2, 1, 2, 2));
        break;
    case 5: /* the nines are padding */
        *next++ = array("data", false, "3, 3", NUMBERS(1, 2, 9, 4, 5, 6, 9, 1, 2));
        *next = list("offsets", "<i4", NUMBERS(-1, 0, 1));
        break;
    case 6:
        *next++ = array("data", true, "2, 3", NUMBERS(4, 9, 5, 1, 6, 2));
        *next = list("offsets", "<i4", NUMBERS(0, 1));
        break;
    default:
        *next++ = array("data", false, "3, 1, 3", NUMBERS(4, 1, 0, 1, 5, 2, 0, 2, 6));
        *next++ = list("indices", "<i4", NUMBERS(0, 0, 0));
        *next = list("indptr", "<i4", NUMBERS(0, 1, 2, 3));
    }
}

void example_block_members(struct named_sample members[MAX_MEMBERS])
{
    struct named_sample *next = memset(members, 0, MAX_MEMBERS * sizeof *members);
    *next++ = array("diagonal", false, "2, 1, 1", NUMBERS(4, 5));
    *next++ = array("lower", false, "1, 1, 1", NUMBERS(1));
    *next++ = array("arrow", false, "2, 1, 1", NUMBERS(0, 2));
    *next = array("tip", false, "1, 1", NUMBERS(6));
}

struct sample example_npy(const char *type, bool is_fortran)
{
    if (type[1] == 'c')
        return sample_npy(type, is_fortran, "3, 3",
                          NUMBERS(4, 0, 1, 0, 0, 0, 1, 0, 5, 0, 2, 0, 0, 0, 2, 0, 6, 0));
    return sample_npy(type, is_fortran, "3, 3", NUMBERS(4, 1, 0, 1, 5, 2, 0, 2, 6));
}

struct sample example_inla(int kind)
{
    struct sample file = {0};
    switch (kind) {
    case 0: /* sparse, by columns, symmetric */
        sample_append_numbers(&file, "<i4", NUMBERS(8, 0, 5, 3, 3, 1, 1, 1, 1));
        sample_append_numbers(&file, "<i4", NUMBERS(0, 0, 1, 1, 2, 0, 1, 1, 2, 2));
        sample_append_numbers(&file, "<f8", NUMBERS(4, 1, 5, 2, 6));
        break;
    case 1: /* sparse, by rows, with unaligned doubles */
        sample_append_numbers(&file, "<i4", NUMBERS(8, 0, 5, 3, 3, 1, 1, 0, 0));
        for (int k = 0; k < 5; k++) {
            div_t place = div(k, 2);
            sample_append_numbers(&file, "<i4", NUMBERS(place.quot + place.rem, place.quot));
            sample_append_numbers(&file, "<f8", 1, (double[]){4, 1, 5, 2, 6} + k);
        }
        break;
    case 2: /* sparse, by rows, with integers */
        sample_append_numbers(&file, "<i4", NUMBERS(8, 0, 5, 3, 3, 1, 0, 0, 0));
        sample_append_numbers(&file, "<i4", NUMBERS(0, 0, 4, 1, 0, 1, 1, 1, 5, 2, 1, 2, 2, 2, 6));
        break;
    default: /* dense, by rows or by columns */
        sample_append_numbers(&file, "<i4", NUMBERS(8, 0, 9, 3, 3, 0, 1, 0, kind - 3));
        sample_append_numbers(&file, "<f8", NUMBERS(4, 1, 0, 1, 5, 2, 0, 2, 6));
    }
    return file;
}

struct sample example_inla_vector(void)
{
    struct sample file = {0};
    sample_append_numbers(&file, "<i4", NUMBERS(8, 0, 3, 3, 3, 1, 1, 2, 1, 0, 1, 2, 0, 1, 2));
    sample_append_numbers(&file, "<f8", NUMBERS(4, 5, 6));
    return file;
}
