/* A command's option tables, seen as one list. An earlier table's option replaces a later one's. */
#ifndef LTEA_COMMON_CATALOGUE_H
#define LTEA_COMMON_CATALOGUE_H

#include "common/options.h"

/* A row for a table: the names, with | between them, that an option's NAME may stand for. */
#define KNOWN_NAMES(name, names) \
    {                            \
        "=", name, names         \
    }

/* Those that ltea_profile_lookup() takes. */
#define PROFILE_NAMES "awgn|flat|epa|eva|etu|peda|pedb|veha|vehb|sui1|sui2|sui3|tu|indoor|scmd"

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

/* The values that an option can take, with | between them. Returns NULL if they are not listed. */
const char *choices_of(const option *const *tables, const option *declared);

/* What a NEEDS row says of an option, or NULL. */
const char *condition_of(const option *declared);

#endif
