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

safe_file safe_file_open(const char *option, const char *path);
void safe_file_commit(safe_file *file);
void safe_file_discard(safe_file *file);

#endif
