/* Error reporting and the version. Each thread keeps its own latest message. */
#include "base/check.h"
#include "base/peak.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

#define TEXT(token) #token
#define VERSION_TEXT(major, minor, patch) TEXT(major) "." TEXT(minor) "." TEXT(patch)

_Static_assert(sizeof(ltea_status) == sizeof(int), "the ABI does not allow short enums");

static _Thread_local char last_error[256];

void ltea_set_error(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(last_error, sizeof last_error, format, arguments);
    va_end(arguments);
}

const char *ltea_last_error(void)
{
    return last_error;
}

const char *ltea_status_name(ltea_status status)
{
    switch (status) {
    case LTEA_OK:
        return "success";
    case LTEA_ERROR_ARGUMENT:
        return "bad argument";
    case LTEA_ERROR_LENGTH:
        return "wrong buffer length";
    case LTEA_ERROR_SIGNAL:
        return "signal is not finite";
    case LTEA_ERROR_MEMORY:
        return "out of memory";
    case LTEA_ERROR_NUMERIC:
        return "decomposition failed";
    }
    return "unknown status";
}

const char *ltea_version(void)
{
    return VERSION_TEXT(LTEA_VERSION_MAJOR, LTEA_VERSION_MINOR, LTEA_VERSION_PATCH);
}

const char *ltea_field_name(const char *expression)
{
    const char *name = expression;
    for (const char *c = expression; *c != '\0'; c++) {
        if (*c == '.' || *c == '>') {
            name = c + 1;
        }
    }
    return name;
}

ltea_status ltea_check_signal(const char *name, const ltea_cf32 *samples, size_t n_samples)
{
    if (ltea_peak()->find(samples, n_samples) <= LTEA_MAX_AMPLITUDE) {
        return LTEA_OK;
    }
    /* The vectorised check has found a bad sample. Find the first one, for the message. */
    size_t i = 0;
    while (fabsf(samples[i].re) <= LTEA_MAX_AMPLITUDE &&
           fabsf(samples[i].im) <= LTEA_MAX_AMPLITUDE) {
        i++;
    }
    ltea_set_error("%s[%zu] is (%g, %g); it must be finite and within +-1e15", name, i,
                   samples[i].re, samples[i].im);
    return LTEA_ERROR_SIGNAL;
}
