/*
 * Turns one valid call into many bad ones. TRY(call) repeats it, and on each trial one of the
 * arguments that are marked with these macros is spoiled in one way. Each trial must then hold to
 * the conventions: a refusal has a message and writes nothing, and a success has finite outputs.
 * Buffers are exact copies on the heap, so that the address sanitizer sees any overrun.
 */
#ifndef LTEA_ABUSE_TRIAL_H
#define LTEA_ABUSE_TRIAL_H

#include "abuse/fields.h"
#include "support/test.h"

#define TRY(call)                                           \
    for (trials_begin(__FILE__, __LINE__); trial_next();) { \
        trial_judge(call);                                  \
    }

/* Declares a handle. Its arguments end in NEW(handle), which also fails each allocation in turn. */
#define CREATE(handle, type, ...)                                                    \
    type *handle = NULL; /* NOLINT(bugprone-macro-parentheses) */                    \
    type##_destroy(NULL);                                                            \
    for (trials_begin(__FILE__, __LINE__); trial_next();) {                          \
        type##_destroy(handle);                                                      \
        (handle) = NULL;                                                             \
        expect_no_leak();                                                            \
        const ltea_status created = type##_create(__VA_ARGS__);                      \
        trial_judge(created);                                                        \
        EXPECT_THAT(((handle) != NULL) == (created == LTEA_OK), "%s", trial_name()); \
    }
#define NEW(handle) spoil_creation(__COUNTER__, &(handle))

/* A pointer that is NULL in one trial. */
#define HANDLE(handle) (spoil_pointer(__COUNTER__) ? NULL : (handle))

/* A number or enum whose largest values, and NaN, must be refused. */
#define NUMBER(value) ((unsigned)spoil_integer(__COUNTER__, value))
#define SIZE(value) spoil_integer(__COUNTER__, value)
#define REAL(value) spoil_real(__COUNTER__, value)
#define FLOAT(value) ((float)REAL(value))

typedef enum trait {
    WRITTEN = 1,    /* The call may change it. */
    ANY_LENGTH = 2, /* Another length may be valid too. */
    OPTIONAL = 4,   /* NULL is valid. */
    CARRIES = 8,    /* NaN may pass through, as it is an erasure. */
    NO_LENGTH = 16,
    PARTLY_READ = 32 /* A struct with fields that this call ignores, and so need not refuse. */
} trait;

/* Two arguments: a buffer and its length. An output's `data` is NULL. */
#define ARRAY(type, data, length, traits) ARRAY_AS(__COUNTER__, type, data, length, traits)
#define ARRAY_AS(id, type, data, length, traits)                              \
    spoil_buffer(id, KIND_OF((type){0}), sizeof(type), data, length, traits), \
        spoil_length(id, length)

#define IN(type, data, length) ARRAY(type, data, length, 0)
#define IN_ANY(type, data, length) ARRAY(type, data, length, ANY_LENGTH)
#define OUT(type, length) ARRAY(type, NULL, length, WRITTEN)
#define OUT_ANY(type, length) ARRAY(type, NULL, length, WRITTEN | ANY_LENGTH)
#define SIGNAL(length) IN(ltea_cf32, some_samples(), length)
#define SIGNAL_ANY(length) IN_ANY(ltea_cf32, some_samples(), length)
#define RATIOS(length) IN(float, some_ratios(), length)
#define RATIOS_ANY(length) IN_ANY(float, some_ratios(), length)
#define LLRS(length) IN(float, &some_samples()->re, length)
#define LLRS_ANY(length) IN_ANY(float, &some_samples()->re, length)
#define BITS(length) IN(uint8_t, some_bits(), length)
#define BITS_ANY(length) IN_ANY(uint8_t, some_bits(), length)

/* An output of one value. */
#define ONE_AS(type, traits)                                             \
    spoil_buffer(__COUNTER__, KIND_OF((type){0}), sizeof(type), NULL, 1, \
                 WRITTEN | NO_LENGTH | (traits))
#define ONE(type) ONE_AS(type, 0)

/* A struct is also passed shorter, as by an older host, and longer, as by a newer one. */
#define STRUCT_AS(type, value, traits) spoil_struct(__COUNTER__, &type##_fields, value, traits)
#define STRUCT(type, value) STRUCT_AS(type, &(value), 0)
#define RESULT(type) STRUCT_AS(type, NULL, WRITTEN)

void trials_begin(const char *file, int line);
bool trial_next(void);
void trial_judge(ltea_status status);
const char *trial_name(void);
void expect_no_leak(void);

bool spoil_pointer(int id);
void *spoil_creation(int id, void *handle);
size_t spoil_integer(int id, size_t value);
double spoil_real(int id, double value);
void *spoil_buffer(int id, value_kind kind, size_t element_size, const void *data, size_t length,
                   unsigned traits);
size_t spoil_length(int id, size_t length);
void *spoil_struct(int id, const struct_fields *type, const void *value, unsigned traits);

/* Valid inputs, long enough for any call here. */
const ltea_cf32 *some_samples(void);
const float *some_ratios(void);
const uint8_t *some_bits(void);

/* What the spoilers need from the runner. */

typedef enum verdict {
    MUST_SUCCEED,
    MUST_FAIL,
    MUST_RUN_OUT,
    MAY_FAIL
} verdict;

/* Returns which of an argument's `n_ways` applies to this trial, or -1. */
int trial_way(int id, size_t n_ways);
void trial_expect(verdict wanted, const char *how);
/* Memory that lasts for the trial. Fill it, and then have it watched for changes. */
void *trial_memory(size_t n_bytes, value_kind kind, const struct_fields *type, unsigned traits);
void *trial_watch(void *memory);

#endif
