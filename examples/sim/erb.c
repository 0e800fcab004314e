/* ltea-sim erb: embedded resource blocks, each with a channel realisation of its own. */
#include "common/link_options.h"
#include "sim/experiment.h"
#include "sim/frame.h"
#include "sim/propagation.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum {
    COOPERATION_PRECODED = LTEA_ERB_STACKED + 1,
    COOPERATION_RAW
};
enum {
    WRONG_SYMBOLS,
    CHANNEL_ERROR
};

/* Two base stations, each with two antennas and one stream. */
static const ltea_cf32 cooperation[4 * 2] = {[0] = {(float)M_SQRT1_2, 0},
                                             [2] = {(float)M_SQRT1_2, 0},
                                             [5] = {(float)M_SQRT1_2, 0},
                                             [7] = {0, (float)M_SQRT1_2}};

typedef struct settings {
    ltea_erb_config config;
    ltea_erb_layout layout;
    ltea_erb_placement placement;
    propagation_settings propagation;
    ltea_modulation modulation;
    size_t n_blocks, n_bits; /* In a frame. It is uncoded if it has no bits. */
    bool perfect_csi, known_noise;
} settings;

typedef struct worker {
    const settings *settings;
    ltea_random *random;
    ltea_erb *erb;
    propagation link;
    frame frame;
    size_t n_received, n_truth; /* For one block. */
    ltea_cf32 *sent, *raw, *received, *truth, *estimates;
    float *variances;
    uint8_t *decisions;
} worker;

static void *create_worker(const void *given)
{
    const settings *const wanted = given;
    worker *const self = allocate(1, sizeof *self);
    const size_t n_symbols = wanted->n_blocks * wanted->layout.n_symbols;
    self->settings = wanted;
    check(ltea_random_create(0, 0, &self->random));
    check(ltea_erb_create(&wanted->config, &self->erb));
    self->link = propagation_create(&wanted->propagation);
    self->frame = frame_create(wanted->modulation, n_symbols, wanted->n_bits);
    self->n_received = wanted->config.n_rx * wanted->config.n_units;
    self->n_truth = wanted->layout.n_ports * self->n_received;
    self->sent = allocate(wanted->layout.n_tx * wanted->config.n_units, sizeof(ltea_cf32));
    self->raw = allocate(wanted->layout.n_tx * self->n_received, sizeof(ltea_cf32));
    self->received = allocate(wanted->n_blocks * self->n_received, sizeof(ltea_cf32));
    self->truth = allocate(wanted->n_blocks * self->n_truth, sizeof(ltea_cf32));
    self->estimates = allocate(n_symbols, sizeof(ltea_cf32));
    self->variances = allocate(n_symbols, sizeof(float));
    self->decisions = allocate(n_symbols, wanted->modulation);
    return self;
}

static void destroy_worker(void *state)
{
    worker *const self = state;
    ltea_random_destroy(self->random);
    ltea_erb_destroy(self->erb);
    propagation_destroy(&self->link);
    frame_destroy(&self->frame);
    free(self->sent);
    free(self->raw);
    free(self->received);
    free(self->truth);
    free(self->estimates);
    free(self->variances);
    free(self->decisions);
    free(self);
}

/* The true channel of each port. */
static void reveal(worker *self, ltea_cf32 *truth)
{
    const settings *const wanted = self->settings;
    const size_t n_raw = wanted->layout.n_tx * self->n_received;
    const bool precoded = wanted->layout.n_ports < wanted->layout.n_tx;
    propagation_reveal(&self->link);
    check(ltea_erb_extract(&wanted->placement, self->link.response, self->link.n_response,
                           precoded ? self->raw : truth, n_raw));
    if (precoded) {
        ltea_precoding_config shape;
        check(ltea_precoding_config_init(&shape, sizeof shape));
        shape.n_tx = wanted->layout.n_tx;
        shape.n_rx = wanted->config.n_rx;
        shape.n_layers = wanted->layout.n_ports;
        shape.n_subcarriers = wanted->config.n_units;
        check(ltea_precode_channel(&shape, cooperation, COUNT(cooperation), self->raw, n_raw, truth,
                                   self->n_truth));
    }
}

static void send_block(worker *self, const struct drop *drop, size_t index)
{
    const settings *const wanted = self->settings;
    const size_t n_sent = wanted->layout.n_tx * wanted->config.n_units;
    propagation *const link = &self->link;
    check(ltea_erb_map(self->erb, self->frame.symbols + index * wanted->layout.n_symbols,
                       wanted->layout.n_symbols, self->sent, n_sent));
    check(
        ltea_erb_place(&wanted->placement, self->sent, n_sent, link->sent_grid, link->n_sent_grid));
    propagation_reset(link, seed_of_user(drop, (unsigned)index), drop->stream);
    propagate(link, drop->noise_variance);
    propagation_demodulate(link);
    check(ltea_erb_extract(&wanted->placement, link->grid, link->n_grid,
                           self->received + index * self->n_received, self->n_received));
    reveal(self, self->truth + index * self->n_truth);
}

static float estimate_noise(worker *self)
{
    const settings *const wanted = self->settings;
    float mean = 0;
    for (size_t index = 0; index < wanted->n_blocks; index++) {
        float variance = 0;
        check(ltea_erb_estimate_noise(self->erb, wanted->modulation,
                                      self->received + index * self->n_received, self->n_received,
                                      &variance));
        mean += variance / (float)wanted->n_blocks;
    }
    return mean;
}

/* Returns the mean squared error of the channel estimate. */
static double detect_block(worker *self, size_t index, float noise_variance)
{
    const size_t n_symbols = self->settings->layout.n_symbols;
    const ltea_cf32 *const received = self->received + index * self->n_received;
    const ltea_cf32 *const truth = self->truth + index * self->n_truth;
    ltea_cf32 *const estimates = self->estimates + index * n_symbols;
    float *const variances = self->variances + index * n_symbols;
    if (self->settings->perfect_csi) {
        check(ltea_erb_detect_known_channel(self->erb, received, self->n_received, truth,
                                            self->n_truth, noise_variance, estimates, n_symbols,
                                            variances, n_symbols));
        return 0;
    }
    ltea_cf32 channel[LTEA_MAX_RX * LTEA_MAX_TX];
    double error = 0;
    check(ltea_erb_detect(self->erb, received, self->n_received, noise_variance, estimates,
                          n_symbols, variances, n_symbols));
    check(ltea_erb_estimate(self->erb, received, self->n_received, channel, COUNT(channel)));
    for (size_t i = 0; i < self->n_truth; i++) {
        const ltea_cf32 estimate = channel[i / self->settings->config.n_units];
        const ltea_cf32 miss = {estimate.re - truth[i].re, estimate.im - truth[i].im};
        error += miss.re * miss.re + miss.im * miss.im;
    }
    return error / (double)self->n_truth;
}

static void run_drop(void *state, const struct drop *drop, struct counts *counts)
{
    worker *const self = state;
    const settings *const wanted = self->settings;
    frame *const own = &self->frame;
    const size_t n_coded = own->format.n_coded_bits;
    check(ltea_random_reset(self->random, drop->seed, drop->stream));
    frame_draw(own, self->random);
    for (size_t index = 0; index < wanted->n_blocks; index++) {
        send_block(self, drop, index);
    }
    const float noise_variance = wanted->known_noise ? drop->noise_variance : estimate_noise(self);
    for (size_t index = 0; index < wanted->n_blocks; index++) {
        counts->sums[CHANNEL_ERROR] += detect_block(self, index, noise_variance);
    }
    check(ltea_demap_hard(wanted->modulation, self->estimates, own->n_symbols, self->decisions,
                          n_coded));
    for (size_t first = 0; first < n_coded; first += wanted->modulation) {
        counts->sums[WRONG_SYMBOLS] +=
            memcmp(self->decisions + first, own->bits + first, wanted->modulation) != 0;
    }
    if (wanted->n_bits > 0) {
        check(ltea_demap(wanted->modulation, LTEA_DEMAPPER_MAX_LOG, self->estimates, own->n_symbols,
                         self->variances, own->n_symbols, own->llr, n_coded));
    }
    counts->blocks = 1;
    counts->errors = wanted->n_bits > 0 ? !frame_decode(own) : counts->sums[WRONG_SYMBOLS] > 0;
}

static void fill_columns(const void *given, double snr_db, const struct counts *total,
                         double *values)
{
    (void)snr_db;
    const settings *const wanted = given;
    const double n_blocks = (double)(total->blocks * wanted->n_blocks);
    values[0] = total->sums[WRONG_SYMBOLS] / n_blocks / (double)wanted->layout.n_symbols;
    values[1] = total->sums[CHANNEL_ERROR] / n_blocks;
}

static void read_mapping(command_line *line, settings *wanted)
{
    ltea_erb_config *const config = &wanted->config;
    check(ltea_erb_config_init(config, sizeof *config));
    const unsigned scheme = option_choice(line, "--scheme", LTEA_ERB_SIMO);
    config->scheme = scheme <= LTEA_ERB_STACKED ? (ltea_erb_scheme)scheme : LTEA_ERB_MULTIPLEXING;
    if (scheme == LTEA_ERB_MULTIPLEXING) {
        config->n_streams = option_unsigned(line, "--streams", 1, LTEA_MAX_LAYERS, 2);
    } else if (scheme >= COOPERATION_PRECODED) {
        config->precoder = cooperation;
        config->n_precoder = COUNT(cooperation);
        config->raw_channel = scheme == COOPERATION_RAW;
    }
    const unsigned least_rx = config->scheme == LTEA_ERB_MULTIPLEXING ? config->n_streams
                              : config->scheme == LTEA_ERB_STACKED    ? 2
                                                                      : 1;
    options_assume(line, "--rx", least_rx == 4 ? "4" : least_rx == 3 ? "3" : "2", "--rx");
    config->n_rx = option_unsigned(line, "--rx", least_rx, LTEA_MAX_RX, 2);
    config->n_units = option_count(line, "--units", 3, 16800, 84);
    wanted->perfect_csi = option_choice(line, "--csi", 0) == 1;
    config->reference = (ltea_erb_reference)option_choice(
        line, "--reference", wanted->perfect_csi ? LTEA_ERB_NO_REFERENCE : LTEA_ERB_EMBEDDED);
    if (config->reference == LTEA_ERB_NO_REFERENCE && !wanted->perfect_csi) {
        fail("--reference none needs --csi perfect");
    }
    if (config->reference == LTEA_ERB_PILOTS) {
        config->n_pilots = option_unsigned(line, "--pilots", 1, 1000, 1);
    }
    if (config->reference != LTEA_ERB_NO_REFERENCE) {
        config->pilot_share = option_number(line, "--pilot-share", 1e-6, 0.999, 0);
    }
    wanted->known_noise = wanted->perfect_csi || option_choice(line, "--noise", 0) == 1;
    ltea_erb *erb = NULL;
    check_for("--units", ltea_erb_create(config, &erb));
    check(ltea_erb_layout_init(&wanted->layout, sizeof wanted->layout));
    check(ltea_erb_layout_get(erb, &wanted->layout));
    ltea_erb_destroy(erb);
}

static void read_channel(command_line *line, settings *wanted)
{
    ltea_erb_placement *const place = &wanted->placement;
    const size_t narrowest = (wanted->config.n_units + LTEA_MAX_SYMBOLS - 1) / LTEA_MAX_SYMBOLS;
    check(ltea_erb_placement_init(place, sizeof *place));
    place->n_units = wanted->config.n_units;
    place->width =
        option_count(line, "--subcarriers", narrowest, 1200, narrowest > 12 ? narrowest : 12);
    const ltea_bandwidth bandwidth = read_bandwidth(line, (unsigned)(place->width + 11) / 12);
    place->grid_width = numerology_of(bandwidth, LTEA_CP_NORMAL).n_subcarriers;
    options_assume(line, "--channel", "flat", "--profile");
    wanted->propagation = read_propagation(line, bandwidth, LTEA_CP_NORMAL, wanted->layout.n_tx);
}

static int run(command_line *line)
{
    settings wanted = {.modulation = read_modulation(line, "--modulation", LTEA_QPSK),
                       .n_blocks = 1};
    read_mapping(line, &wanted);
    read_channel(line, &wanted);
    if (option_given(line, "--rate")) {
        const double rate = option_number(line, "--rate", 0.1, 0.95, 0);
        const size_t per_block = wanted.layout.n_symbols * wanted.modulation;
        wanted.n_blocks =
            (size_t)ceil((double)option_count(line, "--frame-bits", 40, LTEA_TURBO_MAX_BITS, 1056) /
                         rate / (double)per_block);
        check_for("--rate",
                  ltea_transport_size_for_rate(wanted.n_blocks * per_block, rate, &wanted.n_bits));
    }
    return run_sweep(line, &(struct experiment){
                               .settings = &wanted,
                               .drop_blocks = 1,
                               .columns = {"ser", "channel_mse"},
                               .create_worker = create_worker,
                               .destroy_worker = destroy_worker,
                               .run_drop = run_drop,
                               .fill_columns = fill_columns,
                           });
}

static const option options[] = {
    HEADING("Blocks and pilots"),
    {"--scheme", "simo|sm|alamouti|stacked|cooperation|cooperation-raw",
     "the last two are two base stations with two antennas each; default simo"},
    {"--streams", "N", "for sm: 1 to 4; default 2"},
    {"--units", "N", "resource units in a block; default 84"},
    {"--subcarriers", "N", "the block's width; default 12, or as many as fit it into a subframe"},
    {"--modulation", MODULATIONS, "default qpsk"},
    {"--rate", "R", "turbo-code a frame over several blocks; default uncoded"},
    {"--frame-bits", "N", "with --rate: at least this many, with the CRC; default 1056"},
    {"--reference", "embedded|pilots|none", "default embedded, or none with --csi perfect"},
    {"--pilots", "N", "for explicit pilots: per antenna; default 1"},
    {"--pilot-share", "R", "of the energy; default the best for embedding"},
    HEADING("Receiver"),
    {"--csi", "estimated|perfect", "default estimated"},
    {"--noise", "estimated|known", "the variance, with an estimated channel; default estimated"},
    HEADING("Channel"),
    {"--rx", "N", "receive antennas, 1 to 8; default 2, or one for each stream"},
    {"--channel", "NAME", "as for pusch; default flat, which is block Rayleigh"},
    NEEDS("--streams", "--scheme sm"),
    NEEDS("--pilots", "--reference pilots"),
    NEEDS("--pilot-share", "--reference embedded or pilots"),
    NEEDS("--noise", "--csi estimated"),
    {NULL, NULL, NULL},
};

const command erb_scenario = {
    .name = "erb",
    .summary = "Embedded resource blocks, which carry their pilots under the data.",
    .example = "erb --scheme alamouti --modulation 16qam --snr 10:5:25 --blocks 10000",
    .tables = {options, channel_options, sweep_options, report_options},
    .run = run,
};
