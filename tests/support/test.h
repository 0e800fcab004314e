/*
 * What every suite shares. A test registers itself, so a file needs no list of its tests.
 *
 * Check's own assertions write to a pipe even when they hold, which is too slow inside loops over
 * samples; these speak only on failure.
 */
#ifndef LTEA_SUPPORT_TEST_H
#define LTEA_SUPPORT_TEST_H

#include <lteaphy/lteaphy.h>

#include <check.h>
#include <complex.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* Whether this is a build with the address sanitizer (ASan). */
#if defined(__has_feature)
#define HAS_ASAN __has_feature(address_sanitizer)
#elif defined(__SANITIZE_ADDRESS__)
#define HAS_ASAN 1
#else
#define HAS_ASAN 0
#endif

/* Runs the body `n_runs` times, with RUN counting from 0. */
#define TEST_EACH(name, n_runs)                                    \
    static const TTest *name;                                      \
    __attribute__((constructor)) static void register_##name(void) \
    {                                                              \
        register_test(name, (int)(n_runs));                        \
    }                                                              \
    START_TEST(name)
#define TEST(name) TEST_EACH(name, 1)
#define RUN ((unsigned)_i)

#define EXPECT_THAT(condition, ...)    \
    do {                               \
        if (!(condition)) {            \
            ck_abort_msg(__VA_ARGS__); \
            abort();                   \
        }                              \
    } while (0)

/* Ends a test that cannot run here. tests/run counts it as skipped, not as passed. */
#define SKIP(reason)                \
    do {                            \
        puts("SKIPPED 1: " reason); \
        return;                     \
    } while (0)

/* Opens a long statistical test whose code other tests reach too. QUICK=1 leaves these out. */
#define SKIP_IF_QUICK()                      \
    do {                                     \
        if (getenv("LTEA_QUICK") != NULL) {  \
            SKIP("a long statistical test"); \
        }                                    \
    } while (0)

#define EXPECT(condition) EXPECT_THAT(condition, "%s", #condition)
#define OK(call) EXPECT_THAT((call) == LTEA_OK, "%s: %s", #call, ltea_last_error())

/* The call must fail, with a message that contains `words`. */
#define REFUSED(call, words)                                                   \
    EXPECT_THAT((call) != LTEA_OK && strstr(ltea_last_error(), words) != NULL, \
                "%s was not refused with \"%s\": %s", #call, words, ltea_last_error())

/* For real or complex values. */
#define EXPECT_NEAR(actual, expected, tolerance) \
    expect_near(actual, expected, tolerance, #actual, __FILE__, __LINE__)

/* A count of events must be within four standard deviations of a probability's. */
#define EXPECT_RATE(count, n_trials, probability) \
    expect_rate((double)(count), (double)(n_trials), probability, #count, __FILE__, __LINE__)

/* Declares a public struct and sets its defaults. */
#define DEFAULTS(type, name) \
    type name;               \
    OK(type##_init(&(name), sizeof(name)))

/* Zeroed, and freed after the test. It is misaligned on purpose, and has no slack at its end. */
#define BUFFER(type, count) ((type *)test_buffer(count, sizeof(type), _Alignof(type)))

void register_test(const TTest *test, int n_runs);
void *test_buffer(size_t count, size_t element_size, size_t alignment);
void expect_near(double complex actual, double complex expected, double tolerance, const char *what,
                 const char *file, int line);
void expect_rate(double count, double n_trials, double probability, const char *what,
                 const char *file, int line);

/* Each test starts with this generator at the same place. */
extern ltea_random *test_random;

unsigned random_below(unsigned bound);
uint8_t *random_bits(size_t n_bits);
uint8_t *random_bytes(size_t n_bytes);
ltea_cf32 *random_samples(size_t n_samples, float variance);

ltea_numerology numerology(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix);
const ltea_pusch_knowledge *known_channel(const ltea_cf32 *response, size_t n_response,
                                          float noise_variance);
/* Adds `channel`, [rx][tx][n], times `sent`, [tx][n], to `received`, [rx][n]. */
void add_through_channel(const ltea_cf32 *channel, const ltea_cf32 *sent, size_t n_rx, size_t n_tx,
                         size_t n, ltea_cf32 *received);
double mean_power(const ltea_cf32 *samples, size_t n_samples);
double mean_squared_error(const ltea_cf32 *a, const ltea_cf32 *b, size_t n_samples);
/* The bit error rate of BPSK over Rayleigh branches that are combined by MRC, each at `snr`. */
double mrc_error_rate(unsigned n_branches, double snr);
bool all_finite(const float *values, size_t n_values);

static inline double complex widen(ltea_cf32 value)
{
    return (double)value.re + I * (double)value.im;
}

static inline ltea_cf32 narrow(double complex value)
{
    return (ltea_cf32){(float)creal(value), (float)cimag(value)};
}

static inline double squared(double complex value)
{
    return creal(value * conj(value));
}

static inline double complex turns(double count)
{
    return cexp(2 * M_PI * I * count);
}

static inline float from_db(double db)
{
    return (float)pow(10, db / 10);
}

/* The probability that a standard Gaussian exceeds x. */
static inline double q_function(double x)
{
    return erfc(x / M_SQRT2) / 2;
}

#endif
