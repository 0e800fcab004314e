/* Bytes from a file, a pipe or a member of an archive, with a look at those that come next. */
#ifndef LTEA_IQ_BYTE_SOURCE_H
#define LTEA_IQ_BYTE_SOURCE_H

#include "common/fail.h"

#define UNKNOWN_LENGTH UINT64_MAX

enum {
    PEEK_BYTES = 4096
};

typedef struct byte_source {
    char name[512];    /* For messages. */
    uint64_t size;     /* UNKNOWN_LENGTH for a pipe. */
    uint64_t position; /* Of the next byte that is read. */
    bool can_seek;

    /* Returns 1 to n_bytes, or 0 at the end. */
    size_t (*fetch)(struct byte_source *source, void *bytes, size_t n_bytes);
    void (*release)(struct byte_source *source);
    void *context; /* For those two, unless the source is a file. */
    int descriptor;
    uint64_t origin; /* Where the descriptor stood at first. */

    unsigned char ahead[PEEK_BYTES]; /* Fetched and not yet read. */
    size_t n_ahead;
} byte_source;

/* "-" is standard input. Returns NULL and sets errno if the file cannot be opened. */
byte_source *source_open(const char *path);
void source_close(byte_source *source);

/* Fills `ahead` as far as the source allows, and returns its length. */
size_t source_peek(byte_source *source);
bool source_starts_with(byte_source *source, const char *signature);

/* These two return fewer than `n_bytes` only at the end. */
size_t source_read(byte_source *source, void *bytes, size_t n_bytes);
uint64_t source_skip(byte_source *source, uint64_t n_bytes);

/* Needs `can_seek`. A position beyond the end goes to the end. */
void source_seek(byte_source *source, uint64_t position);

#endif
