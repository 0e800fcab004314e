/* The PUSCH transmit chain. */
#include "core/check.h"
#include "core/memory.h"
#include "pusch/plan.h"

#include <lteaphy/sequence.h>

#include <string.h>

struct ltea_pusch_transmitter {
    pusch_setup setup;
    ltea_transport_encoder *encoder;
    ltea_dft *dft;
    ltea_ofdm *ofdm;
    uint8_t *bits;
    ltea_cf32 *pilots;
    ltea_cf32 *grid;
};

static ltea_status build(ltea_pusch_transmitter *self)
{
    const pusch_setup *const setup = &self->setup;
    const size_t width = setup->carrier.n_subcarriers;
    LTEA_TRY(ltea_transport_encoder_create(&setup->transport, &self->encoder));
    LTEA_TRY(ltea_dft_create(width, setup->config.fft_planning, &self->dft));
    LTEA_TRY(ltea_ofdm_create(&setup->ofdm, &self->ofdm));
    ltea_status status = LTEA_OK;
    self->bits = ltea_allocate(setup->transport.max_coded_bits, 1, &status);
    self->pilots = ltea_allocate(LTEA_SLOTS * width, sizeof(ltea_cf32), &status);
    self->grid = ltea_allocate(setup->carrier.n_elements, sizeof(ltea_cf32), &status);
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
        free(transmitter->pilots);
        free(transmitter->grid);
        free(transmitter);
    }
}

static ltea_status map_data(ltea_pusch_transmitter *self, const pusch_plan *plan, ltea_cf32 *grid)
{
    const size_t width = plan->width;
    const size_t bits_per_row = width * plan->format.modulation;
    for (size_t i = 0; i < plan->n_data_symbols; i++) {
        ltea_cf32 *const row = grid + plan->offsets[plan->data_symbols[i]];
        LTEA_TRY(ltea_modulate(plan->format.modulation, self->bits + i * bits_per_row, bits_per_row,
                               row, width));
        if (plan->grant.waveform == LTEA_WAVEFORM_SCFDM) {
            LTEA_TRY(ltea_dft_spread(self->dft, width, row, width, row, width));
        }
    }
    return LTEA_OK;
}

static ltea_status map_pilots(ltea_pusch_transmitter *self, const pusch_plan *plan, ltea_cf32 *grid)
{
    LTEA_TRY(ltea_pusch_pilots(&self->setup, plan, self->pilots));
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        memcpy(grid + plan->offsets[plan->pilot_symbols[slot]], self->pilots + slot * plan->width,
               plan->width * sizeof *grid);
    }
    return LTEA_OK;
}

ltea_status ltea_pusch_transmit_grid(ltea_pusch_transmitter *transmitter,
                                     const ltea_pusch_grant *grant, const uint8_t *payload,
                                     size_t n_bytes, ltea_cf32 *grid, size_t n_grid)
{
    LTEA_REQUIRE_POINTER(transmitter);
    const size_t n_elements = transmitter->setup.carrier.n_elements;
    pusch_plan plan;
    LTEA_TRY(ltea_pusch_plan(&transmitter->setup, grant, &plan));
    LTEA_REQUIRE_INPUT(payload, n_bytes, plan.payload_bytes);
    LTEA_REQUIRE_OUTPUT(grid, n_grid, n_elements);

    const size_t n_coded = plan.format.n_coded_bits;
    LTEA_TRY(ltea_transport_encode(transmitter->encoder, &plan.format, payload, n_bytes,
                                   transmitter->bits, n_coded));
    if (plan.grant.scrambling) {
        LTEA_TRY(ltea_scramble_bits(plan.scrambling_seed, transmitter->bits, n_coded));
    }
    memset(grid, 0, n_elements * sizeof *grid);
    LTEA_TRY(map_data(transmitter, &plan, grid));
    return map_pilots(transmitter, &plan, grid);
}

ltea_status ltea_pusch_transmit(ltea_pusch_transmitter *transmitter, const ltea_pusch_grant *grant,
                                const uint8_t *payload, size_t n_bytes, ltea_cf32 *samples,
                                size_t n_samples)
{
    LTEA_REQUIRE_POINTER(transmitter);
    const size_t n_grid = transmitter->setup.carrier.n_elements;
    LTEA_TRY(
        ltea_pusch_transmit_grid(transmitter, grant, payload, n_bytes, transmitter->grid, n_grid));
    return ltea_ofdm_modulate(transmitter->ofdm, transmitter->grid, n_grid, samples, n_samples);
}
