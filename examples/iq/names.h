/* The parts of file names. */
#ifndef LTEA_IQ_NAMES_H
#define LTEA_IQ_NAMES_H

#include "common/fail.h"

#include <string.h>

static inline bool ends_with(const char *name, const char *ending)
{
    return strlen(name) >= strlen(ending) &&
           strcmp(name + strlen(name) - strlen(ending), ending) == 0;
}

/* What follows the last slash. */
static inline const char *file_name_of(const char *path)
{
    const char *const slash = strrchr(path, '/');
    return slash != NULL ? slash + 1 : path;
}

/* Returns the first `n_kept` characters of a name and then `ending`, for free(). */
static inline char *join_name(const char *name, size_t n_kept, const char *ending)
{
    char *const joined = memcpy(allocate(n_kept + strlen(ending) + 1, 1), name, n_kept);
    memcpy(joined + n_kept, ending, strlen(ending) + 1);
    return joined;
}

#endif
