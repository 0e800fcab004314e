#include "sim/precoders.h"

#include <lteaphy/random.h>

#include <stdlib.h>
#include <string.h>

enum {
    N_TRAINING = 4000
};

const option codebook_options[] = {
    HEADING("Antennas and precoding"),
    {"--codebook",
     "rel8|rel10|turn-off|cm-preserving|cm-preserving-equal|cm-friendly|cm-friendly-equal|lloyd|"
     "own|svd|svd-cm|cdd",
     "precode; svd is unquantised, and svd-cm of constant modulus; default the scaled identity"},
    {"--precoder", "N", "with a codebook: always use this entry"},
    {"--codebook-size", "N", "with --codebook lloyd: 2 to 64; default 8"},
    {"--entries", "LIST",
     "with --codebook own: real and imaginary parts, by entry, antenna and layer"},
    {"--granularity", "wideband|prb",
     "one precoder for all, or for each resource block; default wideband"},
    NEEDS("--precoder", "a --codebook with entries, such as rel10"),
    NEEDS("--granularity", "a --codebook that follows the channel, and no --precoder"),
    {NULL, NULL, NULL},
};

/* Trains on the ideal precoders of uncorrelated, square Rayleigh channels. */
static void train(precoder_settings *settings)
{
    ltea_precoding_config shape = settings->shape;
    shape.n_rx = shape.n_tx;
    shape.n_subcarriers = shape.n_groups = N_TRAINING;
    const size_t n_gains = (size_t)shape.n_rx * shape.n_tx * N_TRAINING;
    const size_t n_values = count_precoder_values(&shape);
    ltea_cf32 *const gains = allocate(n_gains, sizeof *gains);
    ltea_cf32 *const ideal = allocate(n_values, sizeof *ideal);
    ltea_random *random = NULL;
    check(ltea_random_create(1, 0, &random));
    check(ltea_random_add_noise(random, 1, gains, n_gains));
    check(ltea_precoder_svd(&shape, false, gains, n_gains, ideal, n_values));
    check(ltea_codebook_train(shape.n_tx, shape.n_layers, ideal, n_values, settings->entries,
                              settings->n_entries * n_values / N_TRAINING));
    ltea_random_destroy(random);
    free(gains);
    free(ideal);
}

static void read_own(command_line *line, size_t per_entry, precoder_settings *settings)
{
    double parts[2 * MAX_CODEBOOK_VALUES];
    option_require(line, "--entries", "with --codebook own");
    const size_t n_parts = option_list(line, "--entries", -1, 1, parts, COUNT(parts));
    if (n_parts % (2 * per_entry) != 0) {
        fail("--entries has %zu numbers; each precoder takes %zu", n_parts, 2 * per_entry);
    }
    for (size_t i = 0; i < n_parts / 2; i++) {
        settings->entries[i] = (ltea_cf32){(float)parts[2 * i], (float)parts[2 * i + 1]};
    }
    settings->n_entries = n_parts / 2 / per_entry;
}

ltea_status load_codebook(precoder_settings *settings, unsigned n_layers)
{
    const ltea_codebook codebook = (ltea_codebook)settings->source;
    settings->n_entries = ltea_codebook_size(codebook, settings->shape.n_tx, n_layers);
    return ltea_codebook_entries(codebook, settings->shape.n_tx, n_layers, settings->entries,
                                 MAX_CODEBOOK_VALUES);
}

static void read_entries(command_line *line, precoder_settings *settings)
{
    const ltea_precoding_config *const shape = &settings->shape;
    const size_t per_entry = (size_t)shape->n_tx * shape->n_layers;
    if (settings->source == FROM_USER) {
        read_own(line, per_entry, settings);
    } else if (settings->source == FROM_LLOYD) {
        settings->n_entries = option_unsigned(line, "--codebook-size", 2, 64, 8);
        train(settings);
    } else {
        check_for("--codebook", load_codebook(settings, shape->n_layers));
    }
    if (option_given(line, "--precoder")) {
        const size_t index = option_count(line, "--precoder", 0, settings->n_entries - 1, 0);
        memmove(settings->entries, settings->entries + index * per_entry,
                per_entry * sizeof *settings->entries);
        settings->n_entries = 1;
    }
}

void read_precoders(command_line *line, const ltea_pusch_config *config,
                    const ltea_pusch_grant *grant, precoder_settings *settings)
{
    ltea_precoding_config *const shape = &settings->shape;
    check(ltea_precoding_config_init(shape, sizeof *shape));
    shape->n_tx = config->n_tx;
    shape->n_layers = grant->n_layers;
    shape->n_subcarriers = (size_t)grant->n_prb * LTEA_PRB_SUBCARRIERS;
    shape->waveform = grant->waveform;
    options_exclude(line, "--codebook", "--diversity");
    settings->source = (precoder_source)option_choice(line, "--codebook", NO_PRECODER);
    if (settings->source != NO_PRECODER && shape->n_tx == 1) {
        fail("--codebook needs --tx 2 or 4");
    }
    if (settings->source <= FROM_USER) {
        read_entries(line, settings);
    }
    if (settings->source == FROM_CDD) {
        if (shape->n_tx != 2 || shape->n_layers != 2) {
            fail("--codebook cdd needs --tx 2 and --rank 2");
        }
        shape->n_groups = shape->n_subcarriers;
    }
    if (follows_channel(settings) && option_choice(line, "--granularity", 0) == 1) {
        shape->n_groups = grant->n_prb;
    }
}

void choose_precoders(const precoder_settings *settings, const ltea_precoding_config *shape,
                      const ltea_cf32 *channel, ltea_cf32 *precoders)
{
    const size_t n_channel = shape->n_subcarriers * shape->n_rx * shape->n_tx;
    const size_t per_entry = (size_t)shape->n_tx * shape->n_layers;
    if (settings->source == FROM_CDD) {
        check(ltea_precoder_cdd(precoders, count_precoder_values(shape)));
    } else if (settings->n_entries == 0) {
        check(ltea_precoder_svd(shape, settings->source == FROM_SVD_PHASES, channel, n_channel,
                                precoders, count_precoder_values(shape)));
    } else {
        unsigned indices[LTEA_MAX_CARRIERS * LTEA_MAX_PRB] = {0};
        if (settings->n_entries > 1) {
            check(ltea_precoder_select(shape, channel, n_channel, settings->entries,
                                       settings->n_entries * per_entry, indices, COUNT(indices),
                                       NULL));
        }
        for (size_t group = 0; group < shape->n_groups; group++) {
            memcpy(precoders + group * per_entry, settings->entries + indices[group] * per_entry,
                   per_entry * sizeof *precoders);
        }
    }
}
