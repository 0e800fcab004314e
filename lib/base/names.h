/* Compares names, such as "A3-5" or "eva", which a host may give in upper or lower case. */
#ifndef LTEA_BASE_NAMES_H
#define LTEA_BASE_NAMES_H

#include <stdbool.h>

static inline int ascii_lower(char letter)
{
    return letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter;
}

/* strcasecmp() follows the host's locale, and in Turkish the capital of "i" is not "I". */
static inline bool names_match(const char *a, const char *b)
{
    while (*a != '\0' && ascii_lower(*a) == ascii_lower(*b)) {
        a++;
        b++;
    }
    return *a == *b;
}

#endif
