/* A command's option tables, seen as one list. An earlier table's option replaces a later one's. */
#ifndef LTEA_COMMON_CATALOGUE_H
#define LTEA_COMMON_CATALOGUE_H

#include "common/options.h"

enum {
    MAX_LISTED = 256
};

typedef struct listed_option {
    const option *declared;
    const char *heading;
    bool is_first; /* Under its heading. */
} listed_option;

/* Looks up the first `length` characters of a word, in either case. Returns NULL for no option. */
const option *find_option(const option *const *tables, const char *word, size_t length);

/* Lists the options heading by heading, as each first appears. Returns how many. */
size_t list_options(const option *const *tables, listed_option list[MAX_LISTED]);

#endif
