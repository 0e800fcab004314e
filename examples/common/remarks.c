#include "common/remarks.h"

#include "common/fail.h"

#include <stdarg.h>
#include <stdio.h>

static char held[8][1024];
static size_t n_held;

void remark(const char *format, ...)
{
    if (n_held == COUNT(held)) {
        print_remarks();
    }
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(held[n_held++], sizeof *held, format, arguments);
    va_end(arguments);
}

void print_remarks(void)
{
    for (size_t i = 0; i < n_held; i++) {
        warn("%s", held[i]);
    }
    n_held = 0;
}
