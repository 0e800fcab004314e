/*
 * ltea-sim curves: the AWGN curves and EESM factors of link adaptation.
 *
 * Each trial fixes a block and its noise, and bisects for the SNR at which it starts to decode.
 */
#include "sim/report.h"
#include "sim/scenarios.h"

#include <lteaphy/lteaphy.h>

#include <math.h>
#include <stdlib.h>

enum {
    N_SIZES = 4,
    FADED_SIZE = 2,
    FADED_WIDTH = 240,
    MAX_SYMBOLS = 14400,
    FADED_TRIALS_PER_UNIT = 12,
    MAX_TRIALS = 600,
    N_ELEMENTS = 14 * 300
};

static const size_t sizes[N_SIZES] = {144, 576, 2880, MAX_SYMBOLS};
static const unsigned trials_per_unit[N_SIZES] = {40, 12, 4, 1};
static const double rates[] = {0.1,     1.0 / 6, 0.25, 1.0 / 3, 0.42, 0.5, 0.58,
                               2.0 / 3, 0.75,    0.8,  0.85,    0.89, 0.93};

typedef struct bench {
    ltea_transport_format format;
    ltea_transport_encoder *encoder;
    ltea_transport_decoder *decoder;
    ltea_random *random;
    ltea_channel *channel;
    uint8_t payload[MAX_SYMBOLS], decoded[MAX_SYMBOLS], bits[8 * MAX_SYMBOLS];
    ltea_cf32 sent[MAX_SYMBOLS], noise[MAX_SYMBOLS], received[MAX_SYMBOLS],
        response[2 * N_ELEMENTS];
    float variances[MAX_SYMBOLS], llr[8 * MAX_SYMBOLS];
    float gains[MAX_TRIALS][FADED_WIDTH]; /* Of each faded trial, times its threshold. */
} bench;

/* `gains` is NULL for AWGN. */
static bool decodes(bench *self, const float *gains, double snr_db)
{
    const size_t n_llr = self->format.n_coded_bits;
    const size_t n_symbols = n_llr / self->format.modulation;
    const float variance = (float)pow(10, -snr_db / 10);
    for (size_t i = 0; i < n_symbols; i++) {
        self->variances[i] = gains != NULL ? variance / gains[i % FADED_WIDTH] : variance;
        const float amplitude = sqrtf(self->variances[i]);
        self->received[i] = (ltea_cf32){self->sent[i].re + amplitude * self->noise[i].re,
                                        self->sent[i].im + amplitude * self->noise[i].im};
    }
    ltea_transport_result result;
    check(ltea_transport_result_init(&result, sizeof result));
    check(ltea_demap(self->format.modulation, LTEA_DEMAPPER_MAX_LOG, self->received, n_symbols,
                     self->variances, n_symbols, self->llr, n_llr));
    check(ltea_transport_decode(self->decoder, &self->format, self->llr, n_llr, NULL, self->decoded,
                                MAX_SYMBOLS, &result));
    return result.crc_ok;
}

static double find_threshold_db(bench *self, const float *gains)
{
    const size_t n_coded = self->format.n_coded_bits;
    const size_t n_symbols = n_coded / self->format.modulation;
    check(ltea_random_bytes(self->random, self->payload, (self->format.n_bits + 7) / 8));
    check(ltea_transport_encode(self->encoder, &self->format, self->payload,
                                (self->format.n_bits + 7) / 8, self->bits, n_coded));
    check(ltea_modulate(self->format.modulation, self->bits, n_coded, self->sent, n_symbols));
    check(ltea_random_gaussian(self->random, 1, self->noise, n_symbols));
    const double capacity_db =
        10 * log10(exp2((double)(self->format.n_bits + 24) / (double)n_symbols) - 1);
    double snr_db = capacity_db + (gains != NULL ? 10 : 3);
    for (int halvings = gains != NULL ? -1 : 0; halvings < 8; halvings++) {
        snr_db += ldexp(decodes(self, gains, snr_db) ? -4 : 4, -halvings);
    }
    return snr_db;
}

static void choose_format(bench *self, double rate, size_t n_symbols)
{
    self->format.n_coded_bits = n_symbols * self->format.modulation;
    const size_t with_crc = (size_t)lround(rate * (double)self->format.n_coded_bits);
    self->format.n_bits = with_crc - 24;
}

/* Half of the trials combine two antennas. */
static void run_faded_trial(bench *self, unsigned trial)
{
    float *const gains = self->gains[trial];
    check(ltea_channel_reset(self->channel, 1, trial));
    check(ltea_channel_response(self->channel, 0, self->response, COUNT(self->response)));
    for (size_t k = 0; k < FADED_WIDTH; k++) {
        const ltea_cf32 a = self->response[k];
        const ltea_cf32 b = self->response[trial % 2 * N_ELEMENTS + k];
        gains[k] = (a.re * a.re + a.im * a.im + b.re * b.re + b.im * b.im) / 2;
    }
    const float threshold = (float)pow(10, find_threshold_db(self, gains) / 10);
    for (size_t k = 0; k < FADED_WIDTH; k++) {
        gains[k] *= threshold;
    }
}

/* The effective SNR rises with beta. At the right one, faded blocks have the AWGN threshold. */
static double fit_beta(bench *self, unsigned n_trials, double awgn_db)
{
    for (unsigned trial = 0; trial < n_trials; trial++) {
        run_faded_trial(self, trial);
    }
    double log_beta = 2;
    for (int halvings = 0; halvings < 14; halvings++) {
        double mean_db = 0;
        for (unsigned trial = 0; trial < n_trials; trial++) {
            double snr = 0;
            check(ltea_effective_snr(LTEA_WAVEFORM_OFDM, 0, exp(log_beta), self->gains[trial],
                                     FADED_WIDTH, &snr));
            mean_db += 10 * log10(snr) / n_trials;
        }
        log_beta += ldexp(mean_db > awgn_db ? -3 : 3, -halvings);
    }
    return exp(log_beta);
}

typedef struct sample {
    size_t n_symbols;
    double mean_db, deviation_db;
} sample;

static sample measure_size(bench *self, double rate, size_t n_symbols, unsigned n_trials)
{
    double sum = 0;
    double squares = 0;
    choose_format(self, rate, n_symbols);
    for (unsigned trial = 0; trial < n_trials; trial++) {
        const double snr_db = find_threshold_db(self, NULL);
        sum += snr_db;
        squares += snr_db * snr_db;
    }
    return (sample){n_symbols, sum / n_trials,
                    sqrt(fmax((squares - sum * sum / n_trials) / (n_trials - 1), 1e-4))};
}

/* In a few block sizes the interleavers line up with the strong or the weak bits of QAM. */
static sample median_of_three_sizes(bench *self, double rate, size_t n_symbols, unsigned n_trials)
{
    const sample a = measure_size(self, rate, n_symbols, n_trials);
    const sample b = measure_size(self, rate, n_symbols * 97 / 100, n_trials);
    const sample c = measure_size(self, rate, n_symbols * 93 / 100, n_trials);
    sample median = (a.mean_db < b.mean_db) == (b.mean_db < c.mean_db)   ? b
                    : (a.mean_db < b.mean_db) == (c.mean_db < a.mean_db) ? a
                                                                         : c;
    median.deviation_db = (a.deviation_db + b.deviation_db + c.deviation_db) / 3;
    return median;
}

static void measure_row(bench *self, double rate, unsigned effort, double *row)
{
    row[0] = self->format.modulation;
    row[1] = rate;
    for (size_t size = 0; size < N_SIZES; size++) {
        const sample found =
            median_of_three_sizes(self, rate, sizes[size], effort * trials_per_unit[size]);
        row[3 + 2 * size] = found.mean_db;
        row[4 + 2 * size] = found.deviation_db;
        if (size == FADED_SIZE) {
            choose_format(self, rate, found.n_symbols);
            row[2] = fit_beta(self, effort * FADED_TRIALS_PER_UNIT, found.mean_db);
        }
    }
}

static bench *bench_create(void)
{
    bench *const self = allocate(1, sizeof *self);
    ltea_transport_config capacity;
    ltea_channel_config fading;
    check(ltea_transport_config_init(&capacity, sizeof capacity));
    check(ltea_transport_format_init(&self->format, sizeof self->format));
    check(ltea_channel_config_init(&fading, sizeof fading));
    capacity.max_bits = capacity.max_coded_bits;
    fading.n_rx = 2;
    check(ltea_profile_lookup("tu", &fading.profile));
    check(ltea_transport_encoder_create(&capacity, &self->encoder));
    check(ltea_transport_decoder_create(&capacity, &self->decoder));
    check(ltea_channel_create(&fading, &self->channel));
    check(ltea_random_create(1, 0, &self->random));
    return self;
}

static int run(command_line *line)
{
    const unsigned effort =
        option_unsigned(line, "--trials", 2, MAX_TRIALS / FADED_TRIALS_PER_UNIT, 8);
    const unsigned only = 2 * option_choice(line, "--modulation", 0);
    struct report report = {.columns = {"modulation", "rate", "beta", "mean_db_1", "deviation_db_1",
                                        "mean_db_4", "deviation_db_4", "mean_db_20",
                                        "deviation_db_20", "mean_db_100", "deviation_db_100"},
                            .n_columns = 3 + 2 * N_SIZES};
    report_read_options(line, &report);
    options_finish(line);
    bench *const self = bench_create();
    report_begin(line, &report);
    for (unsigned order = LTEA_QPSK; order <= LTEA_256QAM; order += 2) {
        self->format.modulation = (ltea_modulation)order;
        for (size_t i = 0; i < COUNT(rates) && (only == 0 || only == order); i++) {
            double row[MAX_REPORT_COLUMNS];
            measure_row(self, rates[i], effort, row);
            report_row(&report, row);
        }
    }
    report_end(&report);
    ltea_transport_encoder_destroy(self->encoder);
    ltea_transport_decoder_destroy(self->decoder);
    ltea_channel_destroy(self->channel);
    ltea_random_destroy(self->random);
    free(self);
    return 0;
}

static const option options[] = {
    HEADING("Measurement"),
    {"--trials", "N", "at 100 PRB, and more at 1, 4 and 20; 2 to 50; default 8"},
    {"--modulation", "all|qpsk|16qam|64qam|256qam", "default all"},
    {NULL, NULL, NULL},
};

const command curves_scenario = {
    .name = "curves",
    .summary = "The decoding thresholds and EESM factors that link adaptation predicts with.",
    .example = "curves --modulation qpsk --trials 2",
    .tables = {options, report_options},
    .run = run,
};
