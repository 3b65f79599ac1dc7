#include "io/read/archive.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "io/files/spool.h"

enum { LONGEST_NAME = 256 };

bool archive_open(struct archive *archive, struct input *input)
{
    *archive = (struct archive){.context = &input->context};
    int descriptor = input_as_file(input);
    if (descriptor < 0)
        return false;
    struct stat file;
    if (fstat(descriptor, &file) != 0 || !(archive->file = fdopen(descriptor, "rb"))) {
        io_report(archive->context, IO_BAD_INPUT, "cannot be read: %s", strerror(errno));
        close(descriptor);
        return false;
    }
    archive->bytes = file.st_size;
    rewind(archive->file);

    zip_error_t error;
    zip_error_init(&error);
    zip_source_t *source = zip_source_filep_create(archive->file, 0, file.st_size, &error);
    archive->zip = source ? zip_open_from_source(source, ZIP_RDONLY, &error) : NULL;
    if (!archive->zip) {
        io_report(archive->context, IO_BAD_INPUT, "the ZIP archive is truncated or damaged (%s)",
                  zip_error_strerror(&error));
        if (source)
            zip_source_free(source);
        else
            fclose(archive->file);
    }
    zip_error_fini(&error);
    return archive->zip != NULL;
}

void archive_close(struct archive *archive)
{
    zip_discard(archive->zip);
}

static zip_int64_t index_of(const struct archive *archive, const char *name)
{
    char full_name[LONGEST_NAME];
    snprintf(full_name, sizeof full_name, "%s.npy", name);
    return zip_name_locate(archive->zip, full_name, 0);
}

bool archive_has(const struct archive *archive, const char *name)
{
    return index_of(archive, name) >= 0;
}

/* ---- In sequence ----------------------------------------------------------------------------- */

static bool refuse_damaged(const struct member *member)
{
    return io_refuse(member->context, "%sis damaged (%s)", member->array.label,
                     zip_file_strerror(member->file));
}

static bool read_exactly(struct member *member, char *bytes, size_t count)
{
    zip_int64_t got = zip_fread(member->file, bytes, count);
    if (got < 0)
        return refuse_damaged(member);
    return (size_t)got == count ||
           io_refuse(member->context, "%sis truncated", member->array.label);
}

static bool open_any_type(struct member *member, const struct archive *archive, const char *name)
{
    const struct io_context *context = member->context = archive->context;
    struct array *array = &member->array;
    snprintf(array->label, sizeof array->label, "member '%.40s': ", name);
    zip_int64_t index = index_of(archive, name);
    if (index < 0)
        return io_refuse(context, "has no member '%s'", name);
    zip_stat_t entry;
    if (zip_stat_index(archive->zip, index, 0, &entry) != 0 ||
        !(member->file = zip_fopen_index(archive->zip, index, 0)))
        return io_refuse(context, "%s%s", array->label, zip_strerror(archive->zip));

    /* The archive's directory may overstate the size too. */
    member->is_compressed = entry.comp_method != ZIP_CM_STORE;
    double packed = fmin((double)entry.comp_size, (double)archive->bytes);
    double bytes = fmin((double)entry.size, packed * (member->is_compressed ? DEFLATE_RATIO : 1));
    char *header = member->buffer;
    if (!read_exactly(member, header, ARRAY_PREAMBLE_BYTES))
        return false;
    size_t header_bytes = array_header_bytes(array, context, header);
    if (!header_bytes ||
        !read_exactly(member, header + ARRAY_PREAMBLE_BYTES, header_bytes - ARRAY_PREAMBLE_BYTES) ||
        !array_parse_header(array, context, header, header_bytes, bytes))
        return false;
    array->offset = (int64_t)header_bytes;
    member->unread = array->count;
    return true;
}

bool member_open(struct member *member, const struct archive *archive, const char *name)
{
    return open_any_type(member, archive, name) &&
           array_check_numeric(&member->array, member->context);
}

static bool refill(struct member *member)
{
    if (member->unread == 0)
        return io_refuse(member->context, "%shas only %" PRId64 " entries, too few",
                         member->array.label, member->array.count);
    int64_t count =
        smaller(member->unread, (int64_t)sizeof member->buffer / member->array.item_bytes);
    member->unread -= count;
    member->next = 0;
    member->end = count * member->array.item_bytes;
    return read_exactly(member, member->buffer, member->end);
}

bool member_next(struct member *member, double complex *value)
{
    if (member->next == member->end && !refill(member))
        return false;
    *value = array_decode(&member->array, member->buffer + member->next);
    member->next += member->array.item_bytes;
    return true;
}

bool member_finish(struct member *member)
{
    zip_int64_t got = member->file != NULL;
    while (got > 0)
        got = zip_fread(member->file, member->buffer, sizeof member->buffer);
    return got == 0 || refuse_damaged(member);
}

void member_close(struct member *member)
{
    if (member->file)
        zip_fclose(member->file);
    member->file = NULL;
}

bool archive_read_sizes(const struct archive *archive, const char *name, int count, int64_t *sizes)
{
    struct member member = {0};
    bool ok = member_open(&member, archive, name);
    for (int k = 0; ok && k < count; k++) {
        double complex size = -1;
        ok = member.array.count != count || member_next(&member, &size);
        if (ok && !scalar_is_whole(size, 0, LARGEST_SIZE))
            ok = io_refuse(archive->context, "%sexpected %d whole number%s from 0 to %d",
                           member.array.label, count, count > 1 ? "s" : "", LARGEST_SIZE);
        sizes[k] = ok ? (int64_t)creal(size) : 0;
    }
    ok = ok && member_finish(&member);
    member_close(&member);
    return ok;
}

bool archive_read_string(const struct archive *archive, const char *name, char *string, size_t room)
{
    struct member member = {0};
    bool ok = open_any_type(&member, archive, name) && refill(&member);
    size_t length = 0;
    for (size_t k = 0; ok && k < member.end && length + 1 < room; k++)
        if (member.buffer[k]) /* which also narrows UTF-32 */
            string[length++] = member.buffer[k];
    string[length] = '\0';
    member_close(&member);
    return ok;
}

/* ---- In place -------------------------------------------------------------------------------- */

/*
 * libzip does not say where a member lies, but it reads a stored one unbuffered: having given us
 * the header, its file stands at the first element. The header is compared to make sure of that.
 */
static int64_t offset_in_place(const struct member *member, const struct archive *archive)
{
    char header[sizeof member->buffer];
    int64_t header_bytes = member->array.offset, offset = ftello(archive->file);
    bool is_there =
        !member->is_compressed && offset >= header_bytes &&
        pread(fileno(archive->file), header, header_bytes, offset - header_bytes) == header_bytes &&
        memcmp(header, member->buffer, header_bytes) == 0;
    return is_there ? offset : -1;
}

static bool unpack(struct member *member, int spool)
{
    while (member->unread > 0)
        if (!refill(member) || !spool_append(member->context, spool, member->buffer, member->end))
            return false;
    return member_finish(member);
}

bool archive_open_array(const struct archive *archive, const char *name, struct array *array)
{
    struct member member = {0};
    bool ok = member_open(&member, archive, name);
    if (ok) {
        int64_t offset = offset_in_place(&member, archive);
        *array = member.array;
        array->offset = larger(offset, 0);
        array->descriptor = offset >= 0 ? spool_share(archive->context, fileno(archive->file))
                                        : spool_create(archive->context);
        array->is_open = array->descriptor >= 0;
        ok = array->is_open && (offset >= 0 || unpack(&member, array->descriptor));
    }
    member_close(&member);
    return ok;
}
