/* The PUSCH transmit chain. */
#include "pusch/transmitter.h"

#include "core/check.h"
#include "core/memory.h"
#include "core/vector.h"

#include <lteaphy/sequence.h>

static ltea_status build(ltea_pusch_transmitter *self)
{
    const pusch_setup *const setup = &self->setup;
    const size_t width = setup->carrier.n_subcarriers;
    LTEA_TRY(ltea_transport_encoder_create(&setup->transport, &self->encoder));
    LTEA_TRY(ltea_dft_create(&setup->dft, &self->dft));
    LTEA_TRY(ltea_ofdm_create(&setup->ofdm, &self->ofdm));
    ltea_status status = LTEA_OK;
    self->bits = ltea_allocate(setup->transport.max_coded_bits, 1, &status);
    const size_t row_size = setup->config.n_tx * width * sizeof(ltea_cf32);
    self->layers = ltea_allocate(MAX_DATA_SYMBOLS, row_size, &status);
    self->pilots = ltea_allocate(LTEA_SLOTS, row_size, &status);
    self->scratch = ltea_allocate(DIVERSITY_SYMBOLS, row_size, &status);
    self->grid = ltea_allocate(setup->carrier.n_symbols, row_size, &status);
    return status;
}

ltea_status ltea_pusch_transmitter_create(const ltea_pusch_config *config,
                                          ltea_pusch_transmitter **transmitter)
{
    pusch_setup setup;
    LTEA_TRY(ltea_pusch_setup(config, &setup));
    LTEA_REQUIRE_POINTER(transmitter);
    LTEA_NEW(ltea_pusch_transmitter, self, status)
    self->setup = setup;
    status = build(self);
    if (status != LTEA_OK) {
        ltea_pusch_transmitter_destroy(self);
        return status;
    }
    *transmitter = self;
    return LTEA_OK;
}

void ltea_pusch_transmitter_destroy(ltea_pusch_transmitter *transmitter)
{
    if (transmitter != NULL) {
        ltea_transport_encoder_destroy(transmitter->encoder);
        ltea_dft_destroy(transmitter->dft);
        ltea_ofdm_destroy(transmitter->ofdm);
        free(transmitter->bits);
        free(transmitter->layers);
        free(transmitter->pilots);
        free(transmitter->scratch);
        free(transmitter->grid);
        free(transmitter);
    }
}

ltea_status ltea_pusch_encode_word(ltea_pusch_transmitter *self, const pusch_plan *plan,
                                   const codeword_plan *word, const uint8_t *payload,
                                   ltea_cf32 *layers)
{
    const size_t n_coded = word->format.n_coded_bits;
    LTEA_TRY(ltea_transport_encode(self->encoder, &word->format, payload + word->first_byte,
                                   word->n_bytes, self->bits, n_coded));
    if (word->scrambled) {
        LTEA_TRY(ltea_scramble_bits(word->scrambling_seed, self->bits, n_coded));
    }
    const size_t width = plan->width;
    const size_t n_symbols = word->format.n_layers * width;
    const size_t n_bits = n_symbols * word->format.modulation;
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        ltea_cf32 *const rows = layers + (index * plan->n_layers + word->first_layer) * width;
        LTEA_TRY(ltea_modulate(word->format.modulation, self->bits + index * n_bits, n_bits,
                               n_symbols > width ? self->scratch : rows, n_symbols));
        /* A codeword's symbols take turns on its layers (TS 36.211, 5.3.2A). */
        for (size_t k = 0; n_symbols > width && k < width; k++) {
            rows[k] = self->scratch[2 * k];
            rows[width + k] = self->scratch[2 * k + 1];
        }
    }
    return LTEA_OK;
}

ltea_status ltea_pusch_encode(ltea_pusch_transmitter *self, const pusch_plan *plan,
                              const uint8_t *payload)
{
    LTEA_REQUIRE(plan->grant.partner == NULL,
                 "partner is set, but a transmitter sends for one user");
    for (size_t i = 0; i < plan->n_codewords; i++) {
        LTEA_TRY(ltea_pusch_encode_word(self, plan, &plan->codewords[i], payload, self->layers));
    }
    return LTEA_OK;
}

/* Puts one row on each antenna's grid. The rows lie `stride` apart. */
static void scatter(const pusch_setup *setup, const pusch_plan *plan, const ltea_cf32 *rows,
                    size_t stride, unsigned symbol, ltea_cf32 *grid)
{
    for (size_t tx = 0; tx < setup->config.n_tx; tx++) {
        for (const cluster *c = plan->clusters; c < plan->clusters + plan->n_clusters; c++) {
            memcpy(grid + tx * setup->carrier.n_elements + plan->offsets[symbol] + c->shift,
                   rows + tx * stride + c->first, c->width * sizeof *grid);
        }
    }
}

static ltea_status map_precoded(ltea_pusch_transmitter *self, const pusch_plan *plan,
                                const ltea_cf32 *layers, unsigned symbol, ltea_cf32 *grid)
{
    const size_t n_tx = self->setup.config.n_tx;
    if (n_tx > 1) {
        precoding how;
        ltea_pusch_precoding(&self->setup, plan, &how);
        LTEA_TRY(ltea_precode(&how.shape, how.matrices, how.n_values, layers,
                              plan->n_layers * plan->width, self->scratch, n_tx * plan->width));
    }
    scatter(&self->setup, plan, n_tx > 1 ? self->scratch : layers, plan->width, symbol, grid);
    return LTEA_OK;
}

static ltea_status map_diversity(ltea_pusch_transmitter *self, const pusch_plan *plan,
                                 ltea_cf32 *grid)
{
    const size_t width = plan->width;
    for (size_t first = 0; first < plan->n_data_symbols; first += DIVERSITY_SYMBOLS) {
        const ltea_diversity_config code = ltea_pusch_diversity(&self->setup, plan, first);
        const size_t n_values = code.n_symbols * width;
        LTEA_TRY(ltea_diversity_encode(&code, self->layers + first * width, n_values, self->scratch,
                                       self->setup.config.n_tx * n_values));
        for (size_t i = 0; i < code.n_symbols; i++) {
            scatter(&self->setup, plan, self->scratch + i * width, n_values,
                    plan->data_symbols[first + i], grid);
        }
    }
    return LTEA_OK;
}

/* Clears the grid first, unless the subframe `fills_grid`. */
static ltea_status map_pilots(ltea_pusch_transmitter *self, const pusch_plan *plan, bool fills_grid,
                              ltea_cf32 *grid)
{
    const pusch_setup *const setup = &self->setup;
    const size_t width = plan->width;
    const size_t n_layers = count_pilot_layers(setup, plan);
    const float amplitude = pilots_are_per_antenna(plan) ? 1 / sqrtf((float)n_layers) : 1;
    ltea_cf32 *const rows = self->scratch + setup->config.n_tx * width;
    LTEA_TRY(ltea_pusch_pilots(setup, plan, self->pilots));
    if (!fills_grid) {
        memset(grid, 0, setup->config.n_tx * setup->carrier.n_elements * sizeof *grid);
    }
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        for (size_t layer = 0; layer < n_layers; layer++) {
            ltea_vector()->scale(self->pilots + (layer * LTEA_SLOTS + slot) * width, amplitude,
                                 rows + layer * width, width);
        }
        if (pilots_are_per_antenna(plan)) {
            scatter(setup, plan, rows, width, plan->pilot_symbols[slot], grid);
        } else {
            LTEA_TRY(map_precoded(self, plan, rows, plan->pilot_symbols[slot], grid));
        }
    }
    return LTEA_OK;
}

ltea_status ltea_pusch_map(ltea_pusch_transmitter *self, const pusch_plan *plan, ltea_cf32 *grid)
{
    const size_t per_symbol = plan->n_layers * plan->width;
    const size_t n_values = plan->n_data_symbols * per_symbol;
    LTEA_TRY(map_pilots(self, plan,
                        plan->width == self->setup.carrier.n_subcarriers && !plan->grant.shortened,
                        grid));
    if (plan->dft_size > 0) {
        LTEA_TRY(ltea_dft_spread(self->dft, plan->dft_size, self->layers, n_values, self->layers,
                                 n_values));
    }
    if (plan->grant.diversity != LTEA_DIVERSITY_NONE) {
        return map_diversity(self, plan, grid);
    }
    for (size_t index = 0; index < plan->n_data_symbols; index++) {
        LTEA_TRY(map_precoded(self, plan, self->layers + index * per_symbol,
                              plan->data_symbols[index], grid));
    }
    return LTEA_OK;
}

static size_t grid_length(const ltea_pusch_transmitter *self)
{
    return self->setup.config.n_tx * self->setup.carrier.n_elements;
}

ltea_status ltea_pusch_transmit_grid(ltea_pusch_transmitter *transmitter,
                                     const ltea_pusch_grant *grant, const uint8_t *payload,
                                     size_t n_bytes, ltea_cf32 *grid, size_t n_grid)
{
    LTEA_REQUIRE_POINTER(transmitter);
    pusch_plan plan;
    LTEA_TRY(ltea_pusch_plan(&transmitter->setup, grant, &plan));
    LTEA_REQUIRE_INPUT(payload, n_bytes, plan.payload_bytes);
    LTEA_REQUIRE_OUTPUT(grid, n_grid, grid_length(transmitter));
    LTEA_TRY(ltea_pusch_encode(transmitter, &plan, payload));
    return ltea_pusch_map(transmitter, &plan, grid);
}

ltea_status ltea_pusch_transmit_pilots(ltea_pusch_transmitter *transmitter,
                                       const ltea_pusch_grant *grant, ltea_cf32 *grid,
                                       size_t n_grid)
{
    LTEA_REQUIRE_POINTER(transmitter);
    pusch_plan plan;
    LTEA_TRY(ltea_pusch_plan_sounding(&transmitter->setup, grant, &plan));
    LTEA_REQUIRE_OUTPUT(grid, n_grid, grid_length(transmitter));
    return map_pilots(transmitter, &plan, false, grid);
}

ltea_status ltea_pusch_transmit(ltea_pusch_transmitter *transmitter, const ltea_pusch_grant *grant,
                                const uint8_t *payload, size_t n_bytes, ltea_cf32 *samples,
                                size_t n_samples)
{
    LTEA_REQUIRE_POINTER(transmitter);
    const size_t n_grid = grid_length(transmitter);
    LTEA_TRY(
        ltea_pusch_transmit_grid(transmitter, grant, payload, n_bytes, transmitter->grid, n_grid));
    return ltea_ofdm_modulate(transmitter->ofdm, transmitter->grid, n_grid, samples, n_samples);
}
