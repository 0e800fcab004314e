#include "common/defaults.h"

#include "common/fail.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const option_default *find_default(const option_defaults *self, const char *name)
{
    for (size_t i = 0; self != NULL && i < self->count; i++) {
        if (strcmp(self->known[i].name, name) == 0) {
            return &self->known[i];
        }
    }
    return NULL;
}

void note_default(option_defaults *self, const char *name, const char *value)
{
    const option_default *const earlier = find_default(self, name);
    if (earlier != NULL) {
        self->known[earlier - self->known].has_no_equal |=
            value == NULL || !is_same_value(value, earlier->value);
    } else if (self != NULL && self->count < COUNT(self->known)) {
        option_default *const next = &self->known[self->count++];
        snprintf(next->name, sizeof next->name, "%s", name);
        snprintf(next->value, sizeof next->value, "%s", value != NULL ? value : "");
        next->has_no_equal = value == NULL;
    }
}

/* NaN unless a double holds the number; it would take two 64-bit seeds for the same. */
static double number_in(const char *text)
{
    char *end = NULL;
    double value = strtod(text, &end);
    if (end != text && *end == '/') {
        value /= strtod(end + 1, &end);
    }
    return end != text && *end == '\0' && fabs(value) < 0x1p53 ? value : NAN;
}

bool is_same_value(const char *a, const char *b)
{
    return strcasecmp(a, b) == 0 || number_in(a) == number_in(b);
}
