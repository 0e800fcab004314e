/* Replaces a file in one step, so that a crash or a full disk leaves the old one whole. */
#ifndef LTEA_COMMON_SAFE_FILE_H
#define LTEA_COMMON_SAFE_FILE_H

#include <stdbool.h>
#include <stdio.h>

typedef struct safe_file {
    FILE *stream;
    const char *option; /* To blame. */
    char *path, *temporary;
} safe_file;

/* Fails if `path` is a file with anything in it. */
void refuse_existing(const char *option, const char *path, const char *remedy);

/* Whether a path is a pipe or a device, which can be written only as a stream. */
bool is_special_file(const char *path);

/* Whether a path is "-", or another name for where standard output goes. */
bool is_standard_output(const char *path);

/* Whether a path stands for a stream, which must be neither renamed nor replaced. */
bool is_stream(const char *path);

/* Opens such a path. One that names a descriptor goes on where that stands. NULL with errno. */
FILE *open_stream(const char *path);

/* Fails if two outputs are one file, whether or not it exists yet. Either path may be NULL. */
void refuse_same_file(const char *option, const char *path, const char *other_option,
                      const char *other_path);

/* If the path is a symbolic link, the file that it leads to is replaced or created. */
safe_file safe_file_open(const char *option, const char *path);
void safe_file_commit(safe_file *file);
void safe_file_discard(safe_file *file);

#endif
