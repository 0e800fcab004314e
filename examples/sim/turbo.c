/* ltea-sim turbo: the turbo code alone, with BPSK in AWGN. */
#include "common/link_options.h"
#include "sim/experiment.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <lteaphy/coding.h>
#include <lteaphy/modulation.h>
#include <lteaphy/random.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_CODED = 3 * (LTEA_TURBO_MAX_BITS + 4)
};
enum {
    BIT_ERRORS
};

typedef struct settings {
    ltea_turbo_decoder_config decoder;
    size_t n_bits, n_coded, n_sent;
} settings;

typedef struct worker {
    const settings *settings;
    ltea_random *random;
    ltea_turbo_decoder *decoder;
    uint8_t bits[LTEA_TURBO_MAX_BITS], decoded[LTEA_TURBO_MAX_BITS];
    uint8_t coded[MAX_CODED], matched[MAX_CODED];
    ltea_cf32 symbols[MAX_CODED];
    float llr[MAX_CODED], combined[MAX_CODED];
} worker;

static void *create_worker(const void *given)
{
    worker *const self = allocate(1, sizeof *self);
    self->settings = given;
    check(ltea_random_create(0, 0, &self->random));
    check(ltea_turbo_decoder_create(&self->settings->decoder, &self->decoder));
    return self;
}

static void destroy_worker(void *state)
{
    worker *const self = state;
    ltea_random_destroy(self->random);
    ltea_turbo_decoder_destroy(self->decoder);
    free(self);
}

/* Each axis of QPSK is a BPSK channel, with half the energy: two bits for one noise sample. */
static void send(worker *self, const uint8_t *bits, float noise_variance)
{
    const size_t n_sent = self->settings->n_sent;
    const float variance = noise_variance / 2;
    check(ltea_modulate(LTEA_QPSK, bits, n_sent, self->symbols, n_sent / 2));
    check(ltea_random_add_noise(self->random, variance, self->symbols, n_sent / 2));
    check(ltea_demap(LTEA_QPSK, LTEA_DEMAPPER_MAX_LOG, self->symbols, n_sent / 2, &variance, 1,
                     self->llr, n_sent));
}

static void run_drop(void *state, const struct drop *drop, struct counts *counts)
{
    worker *const self = state;
    const size_t n_bits = self->settings->n_bits;
    const size_t n_coded = self->settings->n_coded;
    const size_t n_sent = self->settings->n_sent;
    const bool punctured = n_sent < n_coded;
    check(ltea_random_reset(self->random, drop->seed, drop->stream));
    check(ltea_random_bits(self->random, self->bits, n_bits));
    check(ltea_turbo_encode(self->bits, n_bits, self->coded, n_coded));
    if (punctured) {
        check(ltea_rate_match(0, 0, self->coded, n_coded, self->matched, n_sent));
        send(self, self->matched, drop->noise_variance);
        memset(self->combined, 0, n_coded * sizeof *self->combined);
        check(ltea_rate_dematch(0, 0, self->llr, n_sent, self->combined, n_coded));
    } else {
        send(self, self->coded, drop->noise_variance);
    }
    check(ltea_turbo_decode(self->decoder, punctured ? self->combined : self->llr, n_coded,
                            self->decoded, n_bits, NULL));
    counts->sums[BIT_ERRORS] = count_different_bits(self->bits, self->decoded, n_bits);
    counts->errors = counts->sums[BIT_ERRORS] > 0;
    counts->blocks = 1;
}

static double ebn0_above_snr_db(const settings *code)
{
    return 10 * log10((double)code->n_sent / (double)code->n_bits);
}

static void fill_columns(const void *given, double snr_db, const struct counts *total,
                         double *values)
{
    const settings *const code = given;
    values[0] = round((snr_db + ebn0_above_snr_db(code)) * 1e9) / 1e9;
    values[1] = total->sums[BIT_ERRORS] / (double)total->blocks / (double)code->n_bits;
}

static int run(command_line *line)
{
    settings code;
    code.n_bits = option_count(line, "--k", LTEA_TURBO_MIN_BITS, LTEA_TURBO_MAX_BITS, 6144);
    if (ltea_turbo_block_size(code.n_bits) != code.n_bits) {
        fail("--k is %zu; it must be one of the 188 turbo block sizes, such as %zu", code.n_bits,
             ltea_turbo_block_size(code.n_bits));
    }
    code.n_coded = code.n_sent = 3 * (code.n_bits + 4);
    const double rate = option_number(line, "--rate", 0.333, 1, 1.0 / 3);
    if (rate > 1.0 / 3) {
        code.n_sent = 2 * (size_t)ceil((double)code.n_bits / rate / 2);
    }
    check(ltea_turbo_decoder_config_init(&code.decoder, sizeof code.decoder));
    code.decoder.algorithm = (ltea_turbo_algorithm)option_choice(line, "--decoder", 0);
    code.decoder.max_iterations = option_unsigned(line, "--iterations", 1, 32, 8);
    if (!option_given(line, "--snr") && !option_given(line, "--target-bler") &&
        !option_given(line, "--target-throughput")) {
        option_require(line, "--ebn0", "to say which points to simulate, such as 0:0.2:1");
    }
    return run_sweep(line, &(struct experiment){
                               .settings = &code,
                               .drop_blocks = 1,
                               .axis_option = "--ebn0",
                               .axis_offset_db = ebn0_above_snr_db(&code),
                               .columns = {"ebn0_db", "ber"},
                               .create_worker = create_worker,
                               .destroy_worker = destroy_worker,
                               .run_drop = run_drop,
                               .fill_columns = fill_columns,
                           });
}

static const option options[] = {
    HEADING("Code"),
    {"--k", "BITS", "the block size, 40 to 6144; default 6144"},
    {"--rate", "R", "puncture to this rate, by the standard's rate matching; default 1/3"},
    {"--iterations", "N", "full iterations, 1 to 32, all of which are run; default 8"},
    DECODER_OPTION,
    HEADING("Points and stopping rules"),
    {"--ebn0", "LIST", "Eb/N0 in dB, in place of --snr"},
    {NULL, NULL, NULL},
};

const command turbo_scenario = {
    .name = "turbo",
    .summary = "The turbo code alone: BPSK in AWGN, with no CRC.",
    .example = "turbo --k 6144 --iterations 6 --ebn0 0.3:0.1:0.7 --blocks 5000",
    .tables = {options, sweep_options, report_options},
    .run = run,
};
