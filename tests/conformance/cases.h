/* One row of a cases.tsv file, and comparisons with it. The first mismatch ends the case. */
#ifndef LTEA_CONFORMANCE_CASES_H
#define LTEA_CONFORMANCE_CASES_H

#include <lteaphy/lteaphy.h>

#include <setjmp.h>

enum {
    MAX_FIELDS = 64,
    MAX_BUFFERS = 32
};

typedef struct test_case {
    const char *folder;
    char *names[MAX_FIELDS];
    char *values[MAX_FIELDS];
    size_t n_names, n_values;
    void *buffers[MAX_BUFFERS]; /* Freed after the case. */
    size_t n_buffers;
    jmp_buf on_failure;
} test_case;

typedef void (*case_checker)(test_case *c);

typedef struct totals {
    unsigned passed, failed, skipped;
} totals;

/* Checks every row of `folder`/cases.tsv, or skips them all if `checker` is NULL. */
void run_cases(const char *folder, case_checker checker, totals *all);

_Noreturn void case_fail(test_case *c, const char *format, ...)
    __attribute__((format(printf, 2, 3)));
void case_ok(test_case *c, ltea_status status);
void *case_buffer(test_case *c, size_t count, size_t element_size);

const char *case_text(test_case *c, const char *name);
bool case_is(test_case *c, const char *name, const char *value);
unsigned case_number(test_case *c, const char *name);
ltea_cyclic_prefix case_prefix(test_case *c);
ltea_numerology case_carrier(test_case *c);
/* Reads a column of hex digits or, if its name ends in "_bits", of binary ones; one per byte. */
uint8_t *case_bits(test_case *c, const char *name, size_t n_bits);
uint8_t *case_bytes(test_case *c, const char *name, size_t n_bits);
ltea_cf32 *case_samples(test_case *c, const char *name, size_t n_samples);

void expect_number(test_case *c, const char *name, size_t ours);
void expect_bits(test_case *c, const char *name, const uint8_t *ours, size_t n_bits);
void expect_samples(test_case *c, const char *name, const ltea_cf32 *ours, size_t n_samples,
                    double tolerance);

/* Encodes the row's transport block, and scrambles it if the column is "scrambled_hex". */
void expect_coded_block(test_case *c, unsigned n_symbols, bool interleaved, const char *name);

/* The carrier and the grant of a PUSCH row, without its modulation and block size. */
ltea_pusch_config case_pusch_config(test_case *c);
ltea_pusch_grant case_pusch_grant(test_case *c);

/* The identity, bandwidth, prefix and ports of a downlink row. */
ltea_cell case_cell(test_case *c);

void check_crs(test_case *c);
void check_dci(test_case *c);
void check_pdsch(test_case *c);
void check_control(test_case *c);
void check_pbch(test_case *c);
void check_crc(test_case *c);
void check_turbo(test_case *c);
void check_ratematch(test_case *c);
void check_ulsch(test_case *c);
void check_gold(test_case *c);
void check_modulation(test_case *c);
void check_precoding(test_case *c);
void check_dmrs(test_case *c);
void check_pusch(test_case *c);
void check_rm20(test_case *c);
void check_rm32(test_case *c);
void check_pucch(test_case *c);
void check_pucch3(test_case *c);
void check_convolutional(test_case *c);
void check_hopping(test_case *c);
void check_prach(test_case *c);
void check_srs(test_case *c);
void check_sync(test_case *c);
void check_uci(test_case *c);

#endif
