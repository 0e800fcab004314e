/* ltea-sim envelope: the cubic metric and peak power of the PUSCH signal. */
#include "common/pusch_options.h"
#include "sim/precoders.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <lteaphy/random.h>
#include <lteaphy/waveform.h>

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Enough independent samples for 0.03 dB, in the cubic metric and at a probability of 1e-3. */
#define N_SYMBOLS 4000000

enum {
    POOLED,
    WORST,
    FIRST_ANTENNA
};

typedef struct study {
    ltea_pusch_config config;
    ltea_pusch_grant grant;
    precoder_settings precoders;
    size_t n_bytes;
    unsigned antennas;
    unsigned n_random_clusters;
    ltea_ofdm_config modem;
    int centres[LTEA_MAX_CARRIERS];
    ltea_numerology carrier; /* Before oversampling. */
    ltea_random *random;
    ltea_envelope *envelopes[LTEA_MAX_TX];
} study;

/* Each entry of a codebook is as likely as another, as on an uncorrelated channel. */
static void draw_precoders(study *self, ltea_cf32 *channel, ltea_cf32 *precoders)
{
    precoder_settings *const settings = &self->precoders;
    const size_t per_entry = (size_t)settings->shape.n_tx * settings->shape.n_layers;
    self->grant.precoders = precoders;
    self->grant.n_precoders = count_precoder_values(&settings->shape);
    if (settings->n_entries == 0) {
        ltea_precoding_config shape = settings->shape;
        shape.n_rx = shape.n_tx;
        shape.n_subcarriers = shape.n_groups;
        check(ltea_random_gaussian(self->random, 1, channel,
                                   shape.n_groups * shape.n_rx * shape.n_tx));
        choose_precoders(settings, &shape, channel, precoders);
        return;
    }
    float draws[LTEA_MAX_PRB];
    check(ltea_random_uniform(self->random, draws, settings->shape.n_groups));
    for (size_t i = 0; i < self->grant.n_precoders; i++) {
        const size_t index = (size_t)((double)draws[i / per_entry] * (double)settings->n_entries) %
                             settings->n_entries;
        precoders[i] = settings->entries[index * per_entry + i % per_entry];
    }
}

/* An antenna that is turned off has no envelope. */
static bool is_silent(const ltea_cf32 *samples)
{
    return samples[0].re == 0 && samples[0].im == 0 && samples[1].re == 0 && samples[1].im == 0;
}

static void add_data_symbols(const study *self, const ltea_cf32 *samples, ltea_envelope *envelope)
{
    const ltea_numerology *const carrier = &self->carrier;
    const size_t factor = self->modem.oversampling;
    const unsigned per_slot = carrier->n_symbols / LTEA_SLOTS;
    for (unsigned symbol = 0; symbol < carrier->n_symbols; symbol++) {
        samples += factor *
                   (symbol % per_slot == 0 ? carrier->first_prefix_length : carrier->prefix_length);
        if (symbol % per_slot != per_slot - 4 && !is_silent(samples)) {
            check(ltea_envelope_add(envelope, samples, factor * carrier->fft_size));
        }
        samples += factor * carrier->fft_size;
    }
}

/* Draws how many of the unused resource blocks lie below each cluster. */
static void draw_clusters(study *self)
{
    ltea_pusch_grant *const grant = &self->grant;
    const unsigned n_unused = self->carrier.n_prb - grant->n_prb;
    float cuts[LTEA_MAX_CLUSTERS];
    split_into_clusters(grant, self->n_random_clusters);
    check(ltea_random_uniform(self->random, cuts, grant->n_clusters));
    for (unsigned i = 0, used = 0; i < grant->n_clusters; used += grant->cluster_prb[i++]) {
        for (unsigned later = i + 1; later < grant->n_clusters; later++) {
            const float lower = fminf(cuts[i], cuts[later]);
            cuts[later] = fmaxf(cuts[i], cuts[later]);
            cuts[i] = lower;
        }
        grant->cluster_start[i] =
            used + (unsigned)((double)cuts[i] * (n_unused + 1)) % (n_unused + 1);
    }
}

/* Fills `grids`, [tx][carrier], with one subframe. */
static void transmit(study *self, ltea_pusch_transmitter *transmitter, ltea_cf32 *grids)
{
    const size_t n_tx = self->config.n_tx;
    const size_t n_elements = self->carrier.n_elements;
    uint8_t *const payload = allocate(self->n_bytes, 1);
    ltea_cf32 *const own = allocate(n_tx * n_elements, sizeof *own);
    ltea_cf32 *const precoders = allocate(n_elements * n_tx, sizeof *precoders);
    for (size_t carrier = 0; carrier < self->modem.n_carriers; carrier++) {
        if (self->precoders.source != NO_PRECODER) {
            draw_precoders(self, own, precoders);
        }
        if (self->n_random_clusters > 0) {
            draw_clusters(self);
        }
        check(ltea_random_bytes(self->random, payload, self->n_bytes));
        check(ltea_pusch_transmit_grid(transmitter, &self->grant, payload, self->n_bytes, own,
                                       n_tx * n_elements));
        for (size_t tx = 0; tx < n_tx; tx++) {
            memcpy(grids + (tx * self->modem.n_carriers + carrier) * n_elements,
                   own + tx * n_elements, n_elements * sizeof *own);
        }
    }
    free(payload);
    free(own);
    free(precoders);
}

static void gather(study *self)
{
    const size_t n_tx = self->config.n_tx;
    const size_t n_samples = self->modem.oversampling * self->carrier.n_samples;
    const size_t n_grids = n_tx * self->modem.n_carriers * self->carrier.n_elements;
    const size_t width = (size_t)self->modem.n_carriers * self->grant.n_prb * LTEA_PRB_SUBCARRIERS;
    ltea_pusch_transmitter *transmitter = NULL;
    ltea_ofdm *modem = NULL;
    check(ltea_pusch_transmitter_create(&self->config, &transmitter));
    check(ltea_ofdm_create(&self->modem, &modem));
    ltea_cf32 *const grids = allocate(n_grids, sizeof *grids);
    ltea_cf32 *const samples = allocate(n_tx * n_samples, sizeof *samples);
    for (size_t n_sent = 0; n_sent < N_SYMBOLS; n_sent += width * (self->carrier.n_symbols - 2)) {
        transmit(self, transmitter, grids);
        check(ltea_ofdm_modulate(modem, grids, n_grids, samples, n_tx * n_samples));
        for (size_t tx = 0; tx < n_tx; tx++) {
            add_data_symbols(self, samples + tx * n_samples,
                             self->envelopes[self->antennas == POOLED ? 0 : tx]);
        }
    }
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_ofdm_destroy(modem);
    free(grids);
    free(samples);
}

/* Adjacent carriers, with a tenth as guard band, oversampled at least 1.7 times. */
static void read_carriers(command_line *line, study *self)
{
    ltea_ofdm_config *const modem = &self->modem;
    self->carrier = numerology_of(self->config.bandwidth, self->config.cyclic_prefix);
    check(ltea_ofdm_config_init(modem, sizeof *modem));
    modem->bandwidth = self->config.bandwidth;
    modem->cyclic_prefix = self->config.cyclic_prefix;
    modem->n_carriers = option_unsigned(line, "--carriers", 1, LTEA_MAX_CARRIERS, 1);
    const int half_spacing = (int)self->carrier.n_subcarriers * 11 / 20;
    for (int i = 0; i < (int)modem->n_carriers; i++) {
        self->centres[i] = (2 * i + 1 - (int)modem->n_carriers) * half_spacing;
    }
    modem->centres = self->centres;
    while (modem->oversampling * self->carrier.fft_size <
           1.7 * (self->carrier.n_subcarriers - 2.0 * modem->centres[0])) {
        modem->oversampling++;
    }
    const unsigned most =
        self->grant.n_prb < LTEA_MAX_CLUSTERS ? self->grant.n_prb : LTEA_MAX_CLUSTERS;
    self->n_random_clusters = option_unsigned(line, "--clusters", 1, most, 0);
}

static void measure(const study *self, double slope, double probability, double *row)
{
    row[0] = -INFINITY;
    for (size_t tx = 0; tx < self->config.n_tx; tx++) {
        double raw_db = 0;
        double metric_db = 0;
        const bool wanted = self->antennas < FIRST_ANTENNA || self->antennas == FIRST_ANTENNA + tx;
        if (wanted &&
            ltea_envelope_cubic_metric(self->envelopes[tx], slope, &raw_db, &metric_db) ==
                LTEA_OK &&
            raw_db > row[0]) {
            row[0] = raw_db;
            row[1] = metric_db;
            check(ltea_envelope_papr(self->envelopes[tx], probability, &row[2]));
        }
    }
    if (isinf(row[0])) {
        fail("--antenna names one that sends nothing");
    }
}

static int run(command_line *line)
{
    study self = {.antennas = option_choice(line, "--antenna", WORST)};
    check(ltea_pusch_config_init(&self.config, sizeof self.config));
    check(ltea_pusch_grant_init(&self.grant, sizeof self.grant));
    options_assume(line, "--prb", "50", "--frc");
    if (!option_given(line, "--frc") && !option_given(line, "--mcs")) {
        options_assume(line, "--modulation", "qpsk", "--mcs");
        options_assume(line, "--rate", "1/2", "--tbs");
    }
    self.n_bytes = read_pusch_link(line, &self.config, &self.grant);
    read_precoders(line, &self.config, &self.grant, &self.precoders);
    read_carriers(line, &self);
    const double slope = option_number(line, "--slope", 1, 3, 1.56);
    const double probability = option_number(line, "--probability", 0, 0.5, 1e-3);
    struct report report = {.columns = {"raw_cm_db", "cm_db", "papr_db"}, .n_columns = 3};
    check(ltea_random_create(option_count(line, "--seed", 0, UINT64_MAX, 1), 0, &self.random));
    report_read_options(line, &report);
    options_finish(line);

    for (size_t tx = 0; tx < self.config.n_tx; tx++) {
        check(ltea_envelope_create(&self.envelopes[tx]));
    }
    double row[3] = {0};
    gather(&self);
    measure(&self, slope, probability, row);
    report_begin(line, &report);
    report_row(&report, row);
    report_end(&report);
    for (size_t tx = 0; tx < self.config.n_tx; tx++) {
        ltea_envelope_destroy(self.envelopes[tx]);
    }
    ltea_random_destroy(self.random);
    return 0;
}

static const option options[] = {
    HEADING("Measurement"),
    {"--antenna", "pooled|worst|1|2|3|4", "whose signal to measure; default worst"},
    {"--carriers", "N", "1 to 5 adjacent carriers, each with this allocation; default 1"},
    {"--clusters", "N", "split each allocation into clusters, placed at random in the --bandwidth"},
    {"--slope", "K", "of the cubic metric; default 1.56"},
    {"--probability", "P", "the share of samples above the PAPR; default 0.001"},
    {"--seed", "N", "default 1"},
    {NULL, NULL, NULL},
};

const command envelope_scenario = {
    .name = "envelope",
    .summary = "The cubic metric and PAPR of PUSCH's data symbols; by default 50 PRB of QPSK.",
    .example = "envelope --prb 50 --modulation 16qam --tx 4 --rank 3 --codebook cm-friendly",
    .tables = {carrier_options, pusch_grant_options, codebook_options, options, report_options},
    .run = run,
};
