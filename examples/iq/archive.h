/* Reads the members of a SigMF archive through libarchive: tar, plain or compressed, or zip. */
#ifndef LTEA_IQ_ARCHIVE_H
#define LTEA_IQ_ARCHIVE_H

#include "iq/byte_source.h"

/* Whether a source starts as one of those archives does. */
bool is_archive(byte_source *source);

/* Returns how many members have names that end so. */
size_t archive_count_members(const char *path, const char *ending);

/* Opens the first of them. Returns NULL if there is none. */
byte_source *archive_open_member(const char *path, const char *ending);

#endif
