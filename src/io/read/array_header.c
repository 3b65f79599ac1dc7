/* The header of a .npy: magic, version, length, and a Python dictionary with three keys. */
#include <stdlib.h>
#include <string.h>

#include "io/files/bytes.h"
#include "io/read/array.h"

enum { LONGEST_HEADER = 10000 }; /* NumPy's own limit */

/* Version 1 has a 16-bit length, and the later ones a 32-bit length. */
static int length_bytes(const char *preamble)
{
    return preamble[ARRAY_MAGIC_BYTES] == 1 ? 2 : 4;
}

static size_t dictionary_start(const char *preamble)
{
    return ARRAY_MAGIC_BYTES + 2 + length_bytes(preamble);
}

size_t array_header_bytes(const struct array *array, const struct io_context *context,
                          const char *preamble)
{
    char version = preamble[ARRAY_MAGIC_BYTES];
    size_t length = bytes_load(preamble + ARRAY_MAGIC_BYTES + 2, length_bytes(preamble), false);
    if (memcmp(preamble, ARRAY_MAGIC, ARRAY_MAGIC_BYTES) == 0 && version >= 1 && version <= 3 &&
        length >= ARRAY_PREAMBLE_BYTES && length <= LONGEST_HEADER)
        return dictionary_start(preamble) + length;
    io_report(context, IO_BAD_INPUT, "%snot a NumPy array of a known version", array->label);
    return 0;
}

/* Where the value of `key` starts; an empty string if there is none. */
static const char *value_of(const char *dictionary, const char *key)
{
    const char *c = strstr(dictionary, key);
    c = c ? strchr(c, ':') : NULL;
    return c ? c + 1 + strspn(c + 1, " ") : "";
}

static bool has_known_type(const struct array *array)
{
    int bytes = array->item_bytes;
    switch (array->kind) {
    case 'f':
        return bytes == 4 || bytes == 8;
    case 'c':
        return bytes == 8 || bytes == 16;
    case 'i':
    case 'u':
    case 'b':
        return bytes == 1 || bytes == 2 || bytes == 4 || bytes == 8;
    default:
        return (array->kind == 'S' || array->kind == 'U') && bytes > 0;
    }
}

/* Such as '<f8'. */
static bool parse_type(struct array *array, const char *c)
{
    if ((c[0] != '\'' && c[0] != '"') || !c[1] || !strchr("<>|=", c[1]) || !c[2])
        return false;
    char *end;
    long length = strtol(c + 3, &end, 10);
    if (*end != c[0] || length < 1 || length > 1024)
        return false;
    array->kind = c[2];
    array->item_bytes = (int)length * (array->kind == 'U' ? 4 : 1);
    array->is_swapped = c[1] == (BYTES_ARE_BIG_ENDIAN ? '<' : '>');
    return has_known_type(array);
}

/* Such as (3, 4), which Python 2 wrote as (3L, 4L). */
static bool parse_shape(struct array *array, const char *c)
{
    if (*c != '(')
        return false;
    array->rank = 0;
    for (c += 1 + strspn(c + 1, " "); *c != ')'; c += strspn(c, "L, ")) {
        char *end;
        long long extent = strtoll(c, &end, 10);
        if (end == c || extent < 0 || extent > INT64_C(1) << 53 ||
            array->rank == ARRAY_HIGHEST_RANK)
            return false;
        array->shape[array->rank++] = extent;
        c = end;
    }
    return true;
}

bool array_parse_header(struct array *array, const struct io_context *context, const char *header,
                        size_t header_bytes, double file_bytes)
{
    char dictionary[LONGEST_HEADER + 1];
    size_t start = dictionary_start(header);
    *bytes_copy(dictionary, header + start, header_bytes - start) = '\0';

    const char *type = value_of(dictionary, "descr");
    if (!parse_type(array, type))
        return io_refuse(context, "%sthe type %.*s is not single, double, complex or integer",
                         array->label, (int)smaller((int64_t)strcspn(type, ",}"), 20), type);
    const char *order = value_of(dictionary, "fortran_order");
    array->is_fortran = *order == 'T';
    if ((*order != 'T' && *order != 'F') || !parse_shape(array, value_of(dictionary, "shape")))
        return io_refuse(context, "%sthe header is damaged, or has more than %d dimensions",
                         array->label, ARRAY_HIGHEST_RANK);

    double count = 1;
    for (int axis = 0; axis < array->rank; axis++)
        count *= (double)array->shape[axis];
    if (count * array->item_bytes > fmin(file_bytes, 0x1p53) - (double)header_bytes)
        return io_refuse(context,
                         "%sthe header announces %.0f entries, more than the file can hold; "
                         "it may be truncated",
                         array->label, count);
    array->count = (int64_t)count;
    return true;
}
