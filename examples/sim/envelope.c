/* ltea-sim envelope: the cubic metric and peak power of the PUSCH signal. */
#include "common/pusch_options.h"
#include "sim/precoders.h"
#include "sim/report.h"
#include "sim/scenarios.h"

#include <lteaphy/random.h>
#include <lteaphy/waveform.h>

#include <math.h>
#include <stdlib.h>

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
    ltea_numerology carrier;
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
    const unsigned per_slot = carrier->n_symbols / LTEA_SLOTS;
    for (unsigned symbol = 0; symbol < carrier->n_symbols; symbol++) {
        samples += symbol % per_slot == 0 ? carrier->first_prefix_length : carrier->prefix_length;
        if (symbol % per_slot != per_slot - 4 && !is_silent(samples)) {
            check(ltea_envelope_add(envelope, samples, carrier->fft_size));
        }
        samples += carrier->fft_size;
    }
}

static void gather(study *self)
{
    const size_t n_tx = self->config.n_tx;
    const size_t n_samples = self->carrier.n_samples;
    const size_t width = (size_t)self->grant.n_prb * LTEA_PRB_SUBCARRIERS;
    ltea_pusch_transmitter *transmitter = NULL;
    check(ltea_pusch_transmitter_create(&self->config, &transmitter));
    uint8_t *const payload = allocate(self->n_bytes, 1);
    ltea_cf32 *const samples = allocate(n_tx * n_samples, sizeof *samples);
    ltea_cf32 *const precoders = allocate(width * n_tx * n_tx, sizeof *precoders);
    for (size_t n_sent = 0; n_sent < N_SYMBOLS; n_sent += width * (self->carrier.n_symbols - 2)) {
        if (self->precoders.source != NO_PRECODER) {
            draw_precoders(self, samples, precoders);
        }
        check(ltea_random_bytes(self->random, payload, self->n_bytes));
        check(ltea_pusch_transmit(transmitter, &self->grant, payload, self->n_bytes, samples,
                                  n_tx * n_samples));
        for (size_t tx = 0; tx < n_tx; tx++) {
            add_data_symbols(self, samples + tx * n_samples,
                             self->envelopes[self->antennas == POOLED ? 0 : tx]);
        }
    }
    ltea_pusch_transmitter_destroy(transmitter);
    free(payload);
    free(samples);
    free(precoders);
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
    /* Every other carrier is oversampled at least 1.7 times. */
    if (self.config.bandwidth == LTEA_BANDWIDTH_3_MHZ) {
        self.config.bandwidth = LTEA_BANDWIDTH_5_MHZ;
    }
    self.carrier = numerology_of(self.config.bandwidth, self.config.cyclic_prefix);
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
    {"--antenna", "pooled|worst|1|2|3|4", "whose signal to measure; default worst"},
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
