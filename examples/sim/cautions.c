#include "sim/cautions.h"

#include "common/fail.h"

#include <stdarg.h>
#include <stdio.h>

static char held[8][256];
static size_t n_held;

void caution(const char *format, ...)
{
    if (n_held < COUNT(held)) {
        va_list arguments;
        va_start(arguments, format);
        (void)vsnprintf(held[n_held++], sizeof *held, format, arguments);
        va_end(arguments);
    }
}

void print_cautions(void)
{
    for (size_t i = 0; i < n_held; i++) {
        warn("%s", held[i]);
    }
    n_held = 0;
}

void caution_about_layers(size_t n_layers, size_t n_rx)
{
    if (n_layers > n_rx) {
        caution("%zu layers are more than the receive antennas can separate; --rx is %zu", n_layers,
                n_rx);
    }
}
