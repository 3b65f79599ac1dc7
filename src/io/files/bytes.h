/* Integers and other fields in files, whatever the byte order and alignment of the machine. */
#ifndef SERINV_IO_FILES_BYTES_H
#define SERINV_IO_FILES_BYTES_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

#define BYTES_ARE_BIG_ENDIAN (__BYTE_ORDER__ == __ORDER_BIG_ENDIAN__)

static inline uint64_t bytes_load(const char *bytes, int count, bool is_big_endian)
{
    uint64_t value = 0;
    for (int k = 0; k < count; k++)
        value = value << 8 | (unsigned char)bytes[is_big_endian ? k : count - 1 - k];
    return value;
}

/* Returns the end. */
static inline char *bytes_copy(char *bytes, const void *from, size_t count)
{
    return (char *)memcpy(bytes, from, count) + count;
}

/* Little-endian. Returns the end. */
static inline char *bytes_store(char *bytes, int count, uint64_t value)
{
    for (int k = 0; k < count; k++, value >>= 8)
        *bytes++ = (char)(value & 0xff);
    return bytes;
}

#endif
