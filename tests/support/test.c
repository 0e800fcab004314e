#include "support/test.h"

#include <stdio.h>

enum {
    MAX_TESTS = 256,
    NOT_ON_THIS_CPU = 77
};

static struct {
    const TTest *test;
    int n_runs;
} tests[MAX_TESTS];
static size_t n_tests;

typedef struct block {
    struct block *next;
    size_t padding;
} block;

static block *blocks;
ltea_random *test_random;

void register_test(const TTest *test, int n_runs)
{
    if (n_tests == MAX_TESTS) {
        abort();
    }
    tests[n_tests].test = test;
    tests[n_tests++].n_runs = n_runs;
}

void *test_buffer(size_t count, size_t element_size, size_t alignment)
{
    block *const added = calloc(1, sizeof(block) + alignment + count * element_size);
    EXPECT(added != NULL);
    added->next = blocks;
    blocks = added;
    return (char *)(added + 1) + alignment;
}

static void set_up(void)
{
    OK(ltea_random_create(2024, 7, &test_random));
}

static void tear_down(void)
{
    ltea_random_destroy(test_random);
    while (blocks != NULL) {
        block *const next = blocks->next;
        free(blocks);
        blocks = next;
    }
}

void expect_near(double complex actual, double complex expected, double tolerance, const char *what,
                 const char *file, int line)
{
    EXPECT_THAT(cabs(actual - expected) <= tolerance,
                "%s:%d: %s is %.7g%+.7gj, not %.7g%+.7gj +- %g", file, line, what, creal(actual),
                cimag(actual), creal(expected), cimag(expected), tolerance);
}

void expect_rate(double count, double n_trials, double probability, const char *what,
                 const char *file, int line)
{
    expect_near(count / n_trials, probability, 4 * sqrt(probability * (1 - probability) / n_trials),
                what, file, line);
}

unsigned random_below(unsigned bound)
{
    float value = 0;
    OK(ltea_random_uniform(test_random, &value, 1));
    return (unsigned)((double)value * bound);
}

uint8_t *random_bits(size_t n_bits)
{
    uint8_t *const bits = BUFFER(uint8_t, n_bits);
    OK(ltea_random_bits(test_random, bits, n_bits));
    return bits;
}

uint8_t *random_bytes(size_t n_bytes)
{
    uint8_t *const bytes = BUFFER(uint8_t, n_bytes);
    OK(ltea_random_bytes(test_random, bytes, n_bytes));
    return bytes;
}

ltea_cf32 *random_samples(size_t n_samples, float variance)
{
    ltea_cf32 *const samples = BUFFER(ltea_cf32, n_samples);
    OK(ltea_random_gaussian(test_random, variance, samples, n_samples));
    return samples;
}

ltea_numerology numerology(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix)
{
    DEFAULTS(ltea_numerology, carrier);
    OK(ltea_numerology_get(bandwidth, cyclic_prefix, &carrier));
    return carrier;
}

const ltea_pusch_knowledge *known_channel(const ltea_cf32 *response, size_t n_response,
                                          float noise_variance)
{
    ltea_pusch_knowledge *const known = BUFFER(ltea_pusch_knowledge, 1);
    OK(ltea_pusch_knowledge_init(known, sizeof *known));
    known->response = response;
    known->n_response = n_response;
    known->noise_variance = noise_variance;
    return known;
}

void add_through_channel(const ltea_cf32 *channel, const ltea_cf32 *sent, size_t n_rx, size_t n_tx,
                         size_t n, ltea_cf32 *received)
{
    for (size_t i = 0; i < n_rx * n_tx * n; i++) {
        ltea_cf32 *const sum = &received[i / n / n_tx * n + i % n];
        *sum = narrow(widen(*sum) + widen(channel[i]) * widen(sent[i % (n_tx * n)]));
    }
}

double mean_power(const ltea_cf32 *samples, size_t n_samples)
{
    double sum = 0;
    for (size_t i = 0; i < n_samples; i++) {
        sum += squared(widen(samples[i]));
    }
    return sum / (double)n_samples;
}

double mean_squared_error(const ltea_cf32 *a, const ltea_cf32 *b, size_t n_samples)
{
    double sum = 0;
    for (size_t i = 0; i < n_samples; i++) {
        sum += squared(widen(a[i]) - widen(b[i]));
    }
    return sum / (double)n_samples;
}

double mrc_error_rate(unsigned n_branches, double snr)
{
    const double mu = sqrt(snr / (1 + snr));
    double sum = 0;
    double term = 1;
    for (unsigned k = 0; k < n_branches; k++) {
        sum += term;
        term *= (1 + mu) / 2 * (n_branches + k) / (k + 1);
    }
    return pow((1 - mu) / 2, n_branches) * sum;
}

bool all_finite(const float *values, size_t n_values)
{
    size_t i = 0;
    while (i < n_values && isfinite(values[i])) {
        i++;
    }
    return i == n_values;
}

int main(int argc, char **argv)
{
    (void)argc;
    const char *const wanted = getenv("LTEA_KERNELS");
    if (wanted != NULL && strcmp(wanted, ltea_kernel_level()) != 0) {
        int n_runs = 0;
        for (size_t i = 0; i < n_tests; i++) {
            n_runs += tests[i].n_runs;
        }
        printf("NOT RUN %d: this CPU has no %s kernels\n", n_runs, wanted);
        return NOT_ON_THIS_CPU;
    }
    char name[256];
    const char *const slash = strrchr(argv[0], '/');
    snprintf(name, sizeof name, "%s (%s)", slash != NULL ? slash + 1 : argv[0],
             ltea_kernel_level());
    Suite *const suite = suite_create(name);
    for (size_t i = 0; i < n_tests; i++) {
        /* One case each, so that CK_RUN_CASE selects a test by name. */
        TCase *const one = tcase_create(tests[i].test->name);
        tcase_add_checked_fixture(one, set_up, tear_down);
        tcase_set_timeout(one, 600);
        tcase_add_loop_test(one, tests[i].test, 0, tests[i].n_runs);
        suite_add_tcase(suite, one);
    }
    SRunner *const runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    const int n_failed = srunner_ntests_failed(runner);
    srunner_free(runner);
    return n_failed == 0 ? 0 : 1;
}
