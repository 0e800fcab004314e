/* How the programs stop on bad usage or input: one line on standard error, and exit status 2. */
#ifndef LTEA_COMMON_FAIL_H
#define LTEA_COMMON_FAIL_H

#include <lteaphy/core.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Starts each message. Set by main(). */
extern const char *program_name;

/* Unless it is NULL, fail() calls this to remove unfinished files. */
extern void (*before_failing)(void);

_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
void warn(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* Fails with the library's message if it refused a call. */
void check(ltea_status status);

/* The same, blaming an option or a file. */
void check_for(const char *culprit, ltea_status status);

/* calloc() that fails the program. */
void *allocate(size_t count, size_t element_size);

/* Fails if anything written to standard output was lost. */
void flush_output(void);

#endif
