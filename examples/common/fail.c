#include "common/fail.h"

#include <errno.h>
#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

const char *program_name = "ltea";
void (*before_failing)(void);

__attribute__((format(printf, 1, 0))) static void say(const char *format, va_list arguments)
{
    char message[1024];
    vsnprintf(message, sizeof message, format, arguments);
    /* Quoted input must not break the line or drive the terminal. */
    for (char *c = message; *c != '\0'; c++) {
        if ((unsigned char)*c < ' ' || *c == 0x7F) {
            *c = '?';
        }
    }
    fprintf(stderr, "%s: %s\n", program_name, message);
}

void fail(const char *format, ...)
{
    /* When several threads fail, the first one speaks and the others wait for the exit. */
    static pthread_mutex_t first = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&first);
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
    if (before_failing != NULL) {
        before_failing();
    }
    fflush(NULL);
    _Exit(2);
}

void warn(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    say(format, arguments);
    va_end(arguments);
}

void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fail("%s", ltea_last_error());
    }
}

void check_for(const char *culprit, ltea_status status)
{
    if (status != LTEA_OK) {
        fail("%s: %s", culprit, ltea_last_error());
    }
}

void *allocate(size_t count, size_t element_size)
{
    void *const memory = calloc(count > 0 ? count : 1, element_size);
    if (memory == NULL) {
        fail("out of memory");
    }
    return memory;
}

void flush_output(void)
{
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fail("cannot write to standard output: %s", strerror(errno));
    }
}
