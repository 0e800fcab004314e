#include "common/catalogue.h"

#include <string.h>
#include <strings.h>

const option *find_option(const option *const *tables, const char *word, size_t length)
{
    for (size_t table = 0; length > 0 && table < MAX_TABLES; table++) {
        for (const option *o = tables[table]; o != NULL && o->name != NULL; o++) {
            if (strlen(o->name) == length && strncasecmp(word, o->name, length) == 0) {
                return o;
            }
        }
    }
    return NULL;
}

/* Puts an option after the last one under its heading, or else at the end. */
static void insert(listed_option *list, size_t n_listed, const option *o, const char *heading)
{
    if (n_listed == MAX_LISTED) {
        fail("a command has more than %d options", MAX_LISTED);
    }
    size_t after = n_listed;
    while (after > 0 && strcmp(list[after - 1].heading, heading) != 0) {
        after--;
    }
    const size_t place = after > 0 ? after : n_listed;
    memmove(list + place + 1, list + place, (n_listed - place) * sizeof *list);
    list[place] = (listed_option){o, heading, after == 0};
}

size_t list_options(const option *const *tables, listed_option list[MAX_LISTED])
{
    size_t n_listed = 0;
    for (size_t table = 0; table < MAX_TABLES; table++) {
        const char *heading = "Options";
        for (const option *o = tables[table]; o != NULL && o->name != NULL; o++) {
            if (*o->name == '\0' && o->value == NULL) {
                heading = o->help;
            } else if (*o->name == '-' && find_option(tables, o->name, strlen(o->name)) == o) {
                insert(list, n_listed++, o, heading);
            }
        }
    }
    return n_listed;
}

const char *choices_of(const option *const *tables, const option *declared)
{
    for (size_t table = 0; table < MAX_TABLES; table++) {
        for (const option *o = tables[table]; o != NULL && o->name != NULL; o++) {
            if (*o->name == '=' && strcmp(o->value, declared->name) == 0) {
                return o->help;
            }
        }
    }
    return declared->value != NULL && strchr(declared->value, '|') != NULL ? declared->value : NULL;
}

const char *condition_of(const option *declared)
{
    const size_t length = strlen(declared->name);
    for (const option *o = declared; o->name != NULL; o++) {
        const char *at = *o->name == '\0' ? o->value : NULL;
        for (; at != NULL && (at = strstr(at, declared->name)) != NULL; at += length) {
            if (at[length] == ' ' || at[length] == '\0') {
                return o->help;
            }
        }
    }
    return NULL;
}
