/*
 * ltea-sim information: the two tables of mutual information (MI) in the link-to-system model.
 *
 * The first has the MI of each pair of QAM bits in AWGN: 1 - E log2(1 + exp(-LLR)), with the sign
 * of the max-log LLR turned towards the sent bit. The mean is a sum over the symbols and a fine
 * grid of noise values. The second has the MI that the turbo decoder needs when the systematic bits
 * bring less than their share of it, and the parity bits are those of RV 2.
 */
#include "sim/report.h"
#include "sim/scenarios.h"

#include <lteaphy/coding.h>
#include <lteaphy/modulation.h>
#include <lteaphy/random.h>

#include <math.h>
#include <string.h>

enum {
    MAX_LEVELS = 4,
    N_NOISE_VALUES = 181,
    /* The SNRs are those that lib/abstraction/information.h describes. */
    N_SNRS = 93,
    SNRS_PER_OCTAVE = 4,
    LOWEST_OCTAVE = -10,
    N_SHARES = 9, /* From 0 to 1/3, likewise. */
    BLOCK_BITS = 1024,
    STREAM_BITS = BLOCK_BITS + 4,
    CODED_BITS = 3 * STREAM_BITS,
    /* RV 2 starts 46 of the 96 columns before the circular buffer ends, and those are parity. */
    PARITY_BITS = CODED_BITS * 46 / 96,
    N_BLOCKS = 400
};

#define NOISE_STEP 0.1       /* In standard deviations. */
#define HIGHEST_BIT_SNR 32.0 /* Here a bit lacks less than 1e-7 of its information. */

/* Gives each level's MI. The axes are alike, so only the real one's bits and noise vary. */
static void integrate(ltea_modulation modulation, double snr, double *per_level)
{
    const size_t n_levels = modulation / 2;
    const float variance = (float)(1 / snr);
    for (size_t level = 0; level < n_levels; level++) {
        per_level[level] = 1;
    }
    for (unsigned label = 0; label < 1U << n_levels; label++) {
        uint8_t bits[2 * MAX_LEVELS] = {0};
        for (size_t level = 0; level < n_levels; level++) {
            bits[2 * level] = label >> level & 1;
        }
        ltea_cf32 sent;
        check(ltea_modulate(modulation, bits, modulation, &sent, 1));
        for (int i = -N_NOISE_VALUES / 2; i <= N_NOISE_VALUES / 2; i++) {
            const double noise = i * NOISE_STEP;
            const double weight =
                NOISE_STEP * exp(-noise * noise / 2) / sqrt(2 * M_PI) / (1U << n_levels);
            const ltea_cf32 received = {sent.re + (float)(noise / sqrt(2 * snr)), sent.im};
            float llr[2 * MAX_LEVELS];
            check(ltea_demap(modulation, LTEA_DEMAPPER_MAX_LOG, &received, 1, &variance, 1, llr,
                             modulation));
            for (size_t level = 0; level < n_levels; level++) {
                const double against = bits[2 * level] ? llr[2 * level] : -llr[2 * level];
                per_level[level] -=
                    weight * (fmax(against, 0) + log1p(exp(-fabs(against)))) / M_LN2;
            }
        }
    }
}

/* Bisects for the SNR at which a bit of QPSK has this MI. */
static double find_bit_snr(double information)
{
    double snr = HIGHEST_BIT_SNR;
    double found = 0;
    for (int halvings = 0; halvings < 20 && snr <= HIGHEST_BIT_SNR; halvings++) {
        integrate(LTEA_QPSK, snr, &found);
        snr *= exp2(ldexp(found > information ? -16 : 16, -halvings));
    }
    return fmin(snr, HIGHEST_BIT_SNR);
}

static void write_bit_rows(struct report *report)
{
    for (unsigned order = LTEA_QPSK; order <= LTEA_256QAM; order += 2) {
        for (int i = 0; i < N_SNRS; i++) {
            const int octave = LOWEST_OCTAVE + i / SNRS_PER_OCTAVE;
            const double snr = ldexp(1 + (double)(i % SNRS_PER_OCTAVE) / SNRS_PER_OCTAVE, octave);
            double per_level[MAX_LEVELS];
            report_values row = {order, 10 * log10(snr)};
            integrate((ltea_modulation)order, snr, per_level);
            for (size_t level = 0; level < order / 2; level++) {
                row[2] += per_level[level] * 2 / order;
                row[3 + level] = per_level[level];
                row[3 + MAX_LEVELS + level] = find_bit_snr(per_level[level]);
            }
            report_row(report, row);
        }
    }
}

/* Whether most code blocks fail, if their bits have these mean MIs. The blocks are always the same.
 */
static bool mostly_fails(ltea_turbo_decoder *decoder, ltea_random *random, double systematic,
                         double parity)
{
    const double snrs[2] = {find_bit_snr(systematic), find_bit_snr(parity)};
    float ones[PARITY_BITS], is_sent[CODED_BITS] = {0};
    for (size_t i = 0; i < PARITY_BITS; i++) {
        ones[i] = 1;
    }
    check(ltea_rate_dematch(0, 2, ones, PARITY_BITS, is_sent, CODED_BITS));
    unsigned n_failed = 0;
    check(ltea_random_reset(random, 1, 0));
    for (unsigned block = 0; block < N_BLOCKS; block++) {
        uint8_t bits[BLOCK_BITS], decoded[BLOCK_BITS], coded[CODED_BITS];
        ltea_cf32 noise[CODED_BITS];
        float llr[CODED_BITS];
        check(ltea_random_bits(random, bits, BLOCK_BITS));
        check(ltea_turbo_encode(bits, BLOCK_BITS, coded, CODED_BITS));
        check(ltea_random_gaussian(random, 2, noise, CODED_BITS));
        for (size_t i = 0; i < CODED_BITS; i++) {
            /* The LLR of a QPSK bit is Gaussian, with the mean 2 SNR and twice that variance. */
            const double snr = i < STREAM_BITS ? snrs[0] : is_sent[i] * snrs[1];
            llr[i] = (float)((coded[i] ? -2 : 2) * snr + 2 * sqrt(snr) * noise[i].re);
        }
        check(ltea_turbo_decode(decoder, llr, CODED_BITS, decoded, BLOCK_BITS, NULL));
        n_failed += memcmp(bits, decoded, BLOCK_BITS) != 0;
    }
    return n_failed > N_BLOCKS / 2;
}

static void write_systematic_rows(struct report *report)
{
    ltea_turbo_decoder_config config;
    ltea_turbo_decoder *decoder = NULL;
    ltea_random *random = NULL;
    check(ltea_turbo_decoder_config_init(&config, sizeof config));
    check(ltea_turbo_decoder_create(&config, &decoder));
    check(ltea_random_create(1, 0, &random));
    for (unsigned i = 0; i < N_SHARES; i++) {
        const double share = i / 3.0 / (N_SHARES - 1);
        double needed = 1.5;
        for (int halvings = 0; halvings < 8; halvings++) {
            const double parity = (1 - share) * needed * STREAM_BITS / PARITY_BITS;
            const bool fails = mostly_fails(decoder, random, share * needed, parity);
            needed += ldexp(fails ? 0.25 : -0.25, -halvings);
        }
        report_row(report, (report_values){share, needed});
    }
    ltea_turbo_decoder_destroy(decoder);
    ltea_random_destroy(random);
}

static int run(command_line *line)
{
    const bool of_bits = option_choice(line, "--table", 0) == 0;
    struct report report = {.columns = {"systematic_share", "information"}, .n_columns = 2};
    if (of_bits) {
        report = (struct report){.columns = {"modulation", "snr_db", "information", "information_1",
                                             "information_2", "information_3", "information_4",
                                             "bit_snr_1", "bit_snr_2", "bit_snr_3", "bit_snr_4"},
                                 .n_columns = 3 + 2 * MAX_LEVELS};
    }
    report_read_options(line, &report);
    options_finish(line);
    report_begin(line, &report);
    (of_bits ? write_bit_rows : write_systematic_rows)(&report);
    report_end(&report);
    return 0;
}

static const option options[] = {
    HEADING("The table"),
    {"--table", "bits|systematic",
     "what QAM's bits bring (default), or what the decoder needs with weak systematic bits"},
    {NULL, NULL, NULL},
};

const command information_scenario = {
    .name = "information",
    .summary = "The mutual information that the link-to-system model predicts with.",
    .example = "information --table bits",
    .tables = {options, report_options},
    .run = run,
};
