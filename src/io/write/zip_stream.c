/* The records are those of PKWARE's APPNOTE, with every size and offset in its 64-bit field. */
#include "io/write/zip_stream.h"

#include <assert.h>
#include <string.h>
#include <zlib.h>

#include "io/files/bytes.h"

enum {
    LONGEST_RECORD = 128,
    ZIP64_VERSION = 45,
    ZIP64_EXTRA = 1,
    FIRST_OF_1980 = 0x21 /* a fixed date makes equal results equal files */
};

static bool append(struct zip_stream *zip, const void *bytes, size_t count)
{
    zip->offset += (int64_t)count;
    return sink_write(zip->sink, bytes, count);
}

/* A local header, or the longer one of the central directory. Returns its length. */
static size_t format_header(char *record, const struct zip_member *member, bool is_central)
{
    size_t name_bytes = strlen(member->name);
    int extra_bytes = is_central ? 24 : 16;
    char *c = bytes_copy(record, is_central ? "PK\1\2" : "PK\3\4", 4);
    if (is_central)
        c = bytes_store(c, 2, ZIP64_VERSION); /* made by */
    c = bytes_store(c, 2, ZIP64_VERSION);
    c = bytes_store(c, 6, 0); /* no flags, no compression, midnight */
    c = bytes_store(c, 2, FIRST_OF_1980);
    c = bytes_store(c, 4, member->checksum);
    c = bytes_store(c, 8, UINT64_MAX); /* both sizes are in the extra field */
    c = bytes_store(c, 2, name_bytes);
    c = bytes_store(c, 2, 4 + extra_bytes);
    if (is_central) {
        c = bytes_store(c, 10, 0);         /* no comment, first disk, no attributes */
        c = bytes_store(c, 4, UINT32_MAX); /* and so is the offset */
    }
    c = bytes_copy(c, member->name, name_bytes);
    c = bytes_store(c, 2, ZIP64_EXTRA);
    c = bytes_store(c, 2, extra_bytes);
    c = bytes_store(c, 8, member->bytes);
    c = bytes_store(c, 8, member->bytes);
    if (is_central)
        c = bytes_store(c, 8, member->offset);
    return c - record;
}

/* The ZIP64 end record, its locator, and the old end record, which points to them. */
static size_t format_ending(char *record, int count, int64_t directory_start, int64_t directory_end)
{
    char *c = bytes_copy(record, "PK\6\6", 4);
    c = bytes_store(c, 8, 44); /* the bytes that follow */
    c = bytes_store(c, 2, ZIP64_VERSION);
    c = bytes_store(c, 2, ZIP64_VERSION);
    c = bytes_store(c, 8, 0); /* this disk, and the directory's */
    c = bytes_store(c, 8, count);
    c = bytes_store(c, 8, count);
    c = bytes_store(c, 8, directory_end - directory_start);
    c = bytes_store(c, 8, directory_start);

    c = bytes_copy(c, "PK\6\7\0\0\0\0", 8);
    c = bytes_store(c, 8, directory_end);
    c = bytes_store(c, 4, 1); /* disks */

    c = bytes_copy(c, "PK\5\6\0\0\0\0", 8);
    c = bytes_store(c, 2, count);
    c = bytes_store(c, 2, count);
    c = bytes_store(c, 4, directory_end - directory_start);
    c = bytes_store(c, 4, smaller(directory_start, UINT32_MAX));
    return bytes_store(c, 2, 0) - record; /* no comment */
}

bool zip_stream_begin(struct zip_stream *zip, const char *name)
{
    assert(zip->count < ZIP_MOST_MEMBERS);
    struct zip_member *member = &zip->members[zip->count++];
    snprintf(member->name, sizeof member->name, "%s.npy", name);
    member->offset = zip->offset;
    char record[LONGEST_RECORD];
    return append(zip, record, format_header(record, member, false));
}

bool zip_stream_write(struct zip_stream *zip, const void *bytes, size_t count)
{
    struct zip_member *member = &zip->members[zip->count - 1];
    member->bytes += (int64_t)count;
    member->checksum = crc32_z(member->checksum, bytes, count);
    return append(zip, bytes, count);
}

bool zip_stream_finish(struct zip_stream *zip)
{
    char record[LONGEST_RECORD];
    int64_t directory_start = zip->offset;
    bool ok = true;
    for (int k = 0; ok && k < zip->count; k++)
        ok = append(zip, record, format_header(record, &zip->members[k], true));
    ok = ok && append(zip, record, format_ending(record, zip->count, directory_start, zip->offset));

    /* The local headers were written before their sizes and checksums were known. */
    for (int k = 0; ok && k < zip->count; k++)
        ok = sink_seek(zip->sink, zip->members[k].offset) &&
             sink_write(zip->sink, record, format_header(record, &zip->members[k], false));
    return ok;
}
