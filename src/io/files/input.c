#include "io/files/input.h"

#include <errno.h>
#include <fcntl.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/files/spool.h"

enum { FIRST_ROOM = 1 << 16, LARGEST_READ = 1 << 30 };

/* Turns UTF-16 into ASCII, in place. Other characters matter only in titles and comments. */
static size_t narrow(char *text, size_t bytes, bool is_big_endian)
{
    enum { NO_BREAK_SPACE = 0xa0, MINUS_SIGN = 0x2212, BYTE_ORDER_MARK = 0xfeff };
    const unsigned char *pair = (const unsigned char *)text;
    for (size_t k = 0; k < bytes / 2; k++, pair += 2) {
        unsigned unit = pair[!is_big_endian] << 8 | pair[is_big_endian];
        if (unit == NO_BREAK_SPACE || unit == BYTE_ORDER_MARK)
            unit = ' ';
        else if (unit == MINUS_SIGN)
            unit = '-';
        text[k] = (char)(unit < 0x80 ? unit : '?');
    }
    return bytes / 2;
}

/* Moves the bytes at hand to the front of a buffer that is at least half empty. */
static bool make_room(struct input *input)
{
    size_t kept = input->end - input->next;
    memmove(input->buffer, input->next, kept + 1);
    char *buffer = input->buffer;
    if (kept > input->room / 2) {
        buffer = io_resize(&input->context, buffer, 2 * (int64_t)input->room + 1, 1);
        if (buffer) {
            input->buffer = buffer;
            input->room *= 2;
        }
    }
    input->next = input->buffer;
    input->end = input->buffer + kept;
    return buffer != NULL;
}

static bool check_stream(const struct input *input)
{
    int code;
    gzerror(input->stream, &code);
    if (code == Z_ERRNO)
        return io_refuse(&input->context, "cannot be read: %s", strerror(errno));
    if (code != Z_OK)
        return io_refuse(&input->context, "the gzip data is %s",
                         code == Z_BUF_ERROR ? "truncated" : "damaged");
    return true;
}

bool input_fill(struct input *input)
{
    if (input->has_failed || !make_room(input)) {
        input->has_failed = true;
        return false;
    }
    size_t wanted = smaller(input->buffer + input->room - input->end, LARGEST_READ) / 2 * 2;
    size_t count = gzfread(input->end, 1, wanted, input->stream);
    if (!check_stream(input)) {
        input->has_failed = true;
        count = 0;
    }
    if (input->encoding != INPUT_BYTES)
        count = narrow(input->end, count, input->encoding == INPUT_UTF16_BIG);
    input->end += count;
    *input->end = '\0';
    return count > 0;
}

const char *input_take(struct input *input, size_t count)
{
    while ((size_t)(input->end - input->next) < count)
        if (!input_fill(input))
            return NULL;
    input->next += count;
    return input->next - count;
}

bool input_starts_with(const struct input *input, const char *bytes, size_t count)
{
    return (size_t)(input->end - input->next) >= count && memcmp(input->next, bytes, count) == 0;
}

bool input_is_binary(const struct input *input)
{
    return memchr(input->next, '\0', input->end - input->next) != NULL;
}

/* Without a byte-order mark, UTF-16 shows as two characters that alternate with NULs. */
static void detect_encoding(struct input *input)
{
    const char *c = input->next;
    bool has_two = input->end - c >= 4;
    if (input_starts_with(input, "\xef\xbb\xbf", 3))
        input->next += 3;
    else if (input_starts_with(input, "\xff\xfe", 2) || (has_two && c[0] && !c[1] && c[2] && !c[3]))
        input->encoding = INPUT_UTF16_LITTLE;
    else if (input_starts_with(input, "\xfe\xff", 2) || (has_two && !c[0] && c[1] && !c[2] && c[3]))
        input->encoding = INPUT_UTF16_BIG;

    if (input->encoding != INPUT_BYTES) {
        input->end =
            input->next + narrow(input->next, input->end - c, input->encoding == INPUT_UTF16_BIG);
        *input->end = '\0';
    }
}

bool input_open(struct input *input, const struct io_context *context)
{
    *input = (struct input){.context = *context, .most_bytes = INFINITY, .room = FIRST_ROOM};
    if (strcmp(context->name, "-") == 0) {
        input->context.name = "standard input";
        input->descriptor = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, 0);
    } else {
        input->descriptor = open(context->name, O_RDONLY | O_CLOEXEC);
    }
    struct stat file;
    if (input->descriptor < 0 || fstat(input->descriptor, &file) != 0)
        return io_refuse(&input->context, "cannot be opened: %s", strerror(errno));
    bool is_whole_file = S_ISREG(file.st_mode) && lseek(input->descriptor, 0, SEEK_CUR) == 0;

    input->stream = gzdopen(input->descriptor, "rb"); /* passes other data through */
    input->next = input->end = input->buffer = calloc(input->room + 1, 1);
    if (!input->stream || !input->buffer)
        return io_fail(&input->context, IO_NO_RESOURCE, "not enough memory");
    if (!input_fill(input))
        return input->has_failed ? false : io_refuse(&input->context, "is empty");

    bool is_gzipped = !gzdirect(input->stream);
    if (is_whole_file)
        input->most_bytes = (double)file.st_size * (is_gzipped ? DEFLATE_RATIO : 1);
    detect_encoding(input);
    input->is_plain_file = is_whole_file && !is_gzipped && input->encoding == INPUT_BYTES &&
                           input->next == input->buffer;
    return true;
}

void input_close(struct input *input)
{
    if (input->stream)
        gzclose(input->stream);
    else if (input->descriptor >= 0)
        close(input->descriptor);
    free(input->buffer);
}

bool input_can_hold(const struct input *input, double entries, double least_bytes)
{
    if (entries * least_bytes > input->most_bytes)
        return io_refuse(&input->context,
                         "the header announces %.0f entries, more than the file can hold; "
                         "it may be truncated",
                         entries);
    return true;
}

int input_as_file(struct input *input)
{
    if (input->is_plain_file)
        return spool_share(&input->context, input->descriptor);
    int spool = spool_create(&input->context);
    bool ok = spool >= 0;
    while (ok && input->next < input->end) {
        ok = spool_append(&input->context, spool, input->next, input->end - input->next);
        input->next = input->end;
        ok = ok && (input_fill(input) || !input->has_failed);
    }
    if (!ok && spool >= 0)
        close(spool);
    return ok ? spool : -1;
}
