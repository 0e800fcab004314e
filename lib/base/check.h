/*
 * Checks on a host's arguments, and assertions on the library's own invariants. When a check fails,
 * its macro records a message for ltea_last_error() and returns from the calling function.
 */
#ifndef LTEA_BASE_CHECK_H
#define LTEA_BASE_CHECK_H

#include <lteaphy/core.h>

/* Signals beyond this are refused, so that sums of their squares stay finite in a float. */
#define LTEA_MAX_AMPLITUDE 1e15F
/* Noise of this variance stays within LTEA_MAX_AMPLITUDE. */
#define LTEA_MAX_VARIANCE 1e24F
/* No buffer is this long; the limit keeps products of lengths from overflowing. */
#define LTEA_MAX_LENGTH ((size_t)1 << (sizeof(size_t) > 4 ? 40 : 27))

#define LTEA_COUNT(array) (sizeof(array) / sizeof *(array))

/* Records the sentence that ltea_last_error() returns. */
void ltea_set_error(const char *format, ...) __attribute__((format(printf, 1, 2), cold));

/*
 * An invariant of the library itself, never a caller's mistake. It is checked only in builds with
 * LTEA_ASSERTIONS, such as those of `make sanitize` and `make fuzz`.
 */
#ifdef LTEA_ASSERTIONS
#include <assert.h>
#define LTEA_ASSERT(condition) assert(condition)
#else
#define LTEA_ASSERT(condition) ((void)sizeof(condition))
#endif

/* Makes a call, and passes its status on to the caller if it fails. */
#define LTEA_TRY(call)                    \
    do {                                  \
        const ltea_status tried = (call); \
        if (tried != LTEA_OK) {           \
            return tried;                 \
        }                                 \
    } while (0)

/* Returns `status` unless the condition holds. The other arguments are a printf() message. */
#define LTEA_REQUIRE_ELSE(status, condition, ...) \
    do {                                          \
        if (!(condition)) {                       \
            ltea_set_error(__VA_ARGS__);          \
            return status;                        \
        }                                         \
    } while (0)

#define LTEA_REQUIRE(...) LTEA_REQUIRE_ELSE(LTEA_ERROR_ARGUMENT, __VA_ARGS__)

#define LTEA_REQUIRE_POINTER(pointer) LTEA_REQUIRE((pointer) != NULL, #pointer " is NULL")

/* The message names the last part of the expression: "grant->rv" is reported as "rv". */
#define LTEA_REQUIRE_RANGE(value, low, high)                                             \
    LTEA_REQUIRE((double)(value) >= (double)(low) && (double)(value) <= (double)(high),  \
                 "%s is %.10g; it must be from %.10g to %.10g", ltea_field_name(#value), \
                 (double)(value), (double)(low), (double)(high))

#define LTEA_REQUIRE_VARIANCE(value)                           \
    LTEA_REQUIRE((value) >= 0 && (value) <= LTEA_MAX_VARIANCE, \
                 "%s is %g; it must be from 0 to 1e24", ltea_field_name(#value), (double)(value))

/* A buffer may have any length, but must not be NULL. */
#define LTEA_REQUIRE_BUFFER(buffer, length)                                                 \
    do {                                                                                    \
        LTEA_REQUIRE_POINTER(buffer);                                                       \
        LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, (length) <= LTEA_MAX_LENGTH,                   \
                          #length " is %zu, more than any buffer holds", (size_t)(length)); \
    } while (0)

/* An input must have exactly the expected length. */
#define LTEA_REQUIRE_INPUT(buffer, length, expected)                           \
    do {                                                                       \
        LTEA_REQUIRE_BUFFER(buffer, length);                                   \
        LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, (length) == (expected),           \
                          #length " is %zu; it must be %zu", (size_t)(length), \
                          (size_t)(expected));                                 \
    } while (0)

/* An output may be longer than it needs to be. */
#define LTEA_REQUIRE_OUTPUT(buffer, length, needed)                                     \
    do {                                                                                \
        LTEA_REQUIRE_BUFFER(buffer, length);                                            \
        LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, (length) >= (needed),                      \
                          #length " is %zu; it must be at least %zu", (size_t)(length), \
                          (size_t)(needed));                                            \
    } while (0)

/* An input in a struct is absent if it is NULL, and must otherwise have the expected length. */
#define LTEA_REQUIRE_OPTIONAL(buffer, length, expected)                                        \
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, (buffer) == NULL || (length) == (expected),           \
                      "%s is %zu; it must be %zu", ltea_field_name(#length), (size_t)(length), \
                      (size_t)(expected))

/* An input of complex samples must have the right length, and only finite values. */
#define LTEA_REQUIRE_SIGNAL(buffer, length, expected)         \
    do {                                                      \
        LTEA_REQUIRE_INPUT(buffer, length, expected);         \
        LTEA_TRY(ltea_check_signal(#buffer, buffer, length)); \
    } while (0)

/* The same check for samples that must fill one or more whole blocks of `block` values. */
#define LTEA_REQUIRE_BLOCKS(buffer, length, block)                                    \
    do {                                                                              \
        LTEA_REQUIRE_BUFFER(buffer, length);                                          \
        LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, (length) > 0 && (length) % (block) == 0, \
                          #length " is %zu; it must be a positive multiple of %zu",   \
                          (size_t)(length), (size_t)(block));                         \
        LTEA_TRY(ltea_check_signal(#buffer, buffer, length));                         \
    } while (0)

/* Whether two arrays, of any types, share memory. The lengths are in elements. */
#define LTEA_OVERLAP(a, n_a, b, n_b) \
    ((uintptr_t)((a) + (n_a)) > (uintptr_t)(b) && (uintptr_t)((b) + (n_b)) > (uintptr_t)(a))

/* Refuses an output that overlaps an input. The lengths are those that are read and written. */
#define LTEA_REQUIRE_APART(in, n_in, out, n_out)      \
    LTEA_REQUIRE(!LTEA_OVERLAP(in, n_in, out, n_out), \
                 #out " overlaps " #in "; this call cannot work in place")

/* Returns what follows the last "." or "->" of an expression. */
const char *ltea_field_name(const char *expression);
/* Refuses, by name and index, the first sample that is NaN or beyond LTEA_MAX_AMPLITUDE. */
ltea_status ltea_check_signal(const char *name, const ltea_cf32 *samples, size_t n_samples);

#endif
