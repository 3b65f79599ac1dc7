/* The bytes of a file or of standard input, with gzip, UTF-16 and a byte-order mark undone. */
#ifndef SERINV_IO_FILES_INPUT_H
#define SERINV_IO_FILES_INPUT_H

#include <zlib.h>

#include "io/refusal.h"

enum { DEFLATE_RATIO = 1032 }; /* no deflated data expands by more */

struct input {
    struct io_context context;
    char *next, *end;  /* bytes at hand, followed by a NUL; once open, the start of the file */
    double most_bytes; /* that the file can hold; infinite for a pipe */
    bool has_failed;   /* tells an error, already reported, from the end of the file */

    int descriptor;
    gzFile stream;
    bool is_plain_file; /* its bytes can be read in place */
    enum { INPUT_BYTES, INPUT_UTF16_LITTLE, INPUT_UTF16_BIG } encoding;
    char *buffer;
    size_t room;
};

/* The context names the path. An input is to be closed even if it failed to open. */
bool input_open(struct input *input, const struct io_context *context);
void input_close(struct input *input);

/* Brings more bytes to hand, which may move those already there. False if there are no more. */
bool input_fill(struct input *input);

/* Consumes `count` bytes, which stay valid until the next call. NULL if there are fewer. */
const char *input_take(struct input *input, size_t count);

bool input_starts_with(const struct input *input, const char *bytes, size_t count);
bool input_is_binary(const struct input *input);

/* Refuses a header that announces more entries than fit, at `least_bytes` each. */
bool input_can_hold(const struct input *input, double entries, double least_bytes);

/* A new descriptor for reading the unconsumed input at any offset, or -1. */
int input_as_file(struct input *input);

#endif
