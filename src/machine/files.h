/* The little that the library does with files. Paths have room for PATH_MAX bytes. */
#ifndef SERINV_MACHINE_FILES_H
#define SERINV_MACHINE_FILES_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

bool sv_join_path(char *path, const char *directory, const char *name);
void sv_directory_of(char *directory, const char *path); /* of a path with a slash */
bool sv_make_directories(const char *path);
void sv_remove_tree(const char *path);

/* The contents with a NUL after them, for sv_free; NULL if unreadable or over a megabyte. */
char *sv_read_file(const char *path, size_t *size);

/* Visits the files that match a pattern, under their relative names. False if there are none. */
typedef bool file_fn(const char *name, const char *contents, size_t size, void *user);
bool sv_for_each_file(const char *directory, const char *names, file_fn *visit, void *user);

/* The rest of the first line that starts with `key`, or NULL; or the number that comes there. */
char *sv_find_line(const char *directory, const char *name, const char *key, char *line, int size);
int64_t sv_read_number(const char *directory, const char *name, const char *key, int64_t otherwise);

/* Readers see the old file or the new, never a part. Makes the directories that it needs. */
bool sv_replace_file(const char *path, const char *contents, size_t size);

uint64_t sv_checksum(const void *data, size_t size);

#endif
