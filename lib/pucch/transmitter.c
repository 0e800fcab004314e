/* The PUCCH transmitter: it modulates the message, spreads each symbol, and runs SC-FDMA. */
#include "base/check.h"
#include "base/memory.h"
#include "base/structs.h"
#include "dsp/vector.h"
#include "pucch/choice.h"
#include "pucch/message.h"

struct ltea_pucch_transmitter {
    pucch_setup setup;
    ltea_ofdm *ofdm;
    ltea_cf32 *grid;
};

ltea_status ltea_pucch_transmitter_create(const ltea_pucch_config *config,
                                          ltea_pucch_transmitter **transmitter)
{
    pucch_setup setup;
    LTEA_TRY(ltea_pucch_setup(config, &setup));
    LTEA_REQUIRE_POINTER(transmitter);
    LTEA_NEW(ltea_pucch_transmitter, self, status)
    self->setup = setup;
    status = ltea_ofdm_create(&setup.ofdm, &self->ofdm);
    self->grid =
        ltea_allocate(setup.config.n_tx * setup.carrier.n_elements, sizeof(ltea_cf32), &status);
    if (status != LTEA_OK) {
        ltea_pucch_transmitter_destroy(self);
        return status;
    }
    *transmitter = self;
    return LTEA_OK;
}

void ltea_pucch_transmitter_destroy(ltea_pucch_transmitter *transmitter)
{
    if (transmitter != NULL) {
        ltea_ofdm_destroy(transmitter->ofdm);
        free(transmitter->grid);
        free(transmitter);
    }
}

/* One call's grant and payload. `choice` points into `candidates`. */
typedef struct transmission {
    pucch_candidates candidates;
    pucch_choice choice;
} transmission;

static ltea_status read_request(const ltea_pucch_transmitter *transmitter,
                                const ltea_pucch_grant *grant, const uint8_t *bits, size_t n_bits,
                                transmission *sent)
{
    LTEA_REQUIRE_POINTER(transmitter);
    LTEA_TRY(ltea_pucch_list_candidates(&transmitter->setup, grant, n_bits, &sent->candidates));
    LTEA_REQUIRE(bits != NULL || n_bits == 0, "bits is NULL");
    return ltea_pucch_choose(&sent->candidates, bits, &sent->choice);
}

/* Gives one symbol's twelve subcarriers, from the `values` of its slot's rows. */
static void spread_symbol(const pucch_setup *setup, const pucch_plan *plan,
                          const slot_resource *resource, size_t symbol, const ltea_cf32 *values,
                          ltea_cf32 *out)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    const spreading *const how = &resource->symbols[symbol];
    const unsigned n_repeats =
        plan->family == FAMILY_2 ? 1 : count_symbols(resource, how->is_pilot);
    const ltea_cf32 factor =
        cf_scale(how->cover, 1 / sqrtf((float)(n_repeats * setup->config.n_tx)));
    if (plan->family == FAMILY_3 && !how->is_pilot) {
        ltea_pucch_precode_format_3(setup, values, out);
        vector->rotate(out, factor, out, WIDTH);
    } else {
        const ltea_cf32 value = values[plan->family == FAMILY_2 ? symbol : !how->is_pilot];
        vector->rotate(setup->bases[resource->group], cf_mul(value, factor), out, WIDTH);
    }
    vector->multiply(out, setup->ramps[how->shift], out, WIDTH);
}

ltea_status ltea_pucch_transmit_grid(ltea_pucch_transmitter *transmitter,
                                     const ltea_pucch_grant *grant, const uint8_t *bits,
                                     size_t n_bits, ltea_cf32 *grid, size_t n_grid)
{
    transmission sent;
    LTEA_TRY(read_request(transmitter, grant, bits, n_bits, &sent));
    const pucch_setup *const setup = &transmitter->setup;
    LTEA_REQUIRE_OUTPUT(grid, n_grid, setup->config.n_tx * setup->carrier.n_elements);

    memset(grid, 0, setup->config.n_tx * setup->carrier.n_elements * sizeof *grid);
    if (sent.choice.candidate == NULL) {
        return LTEA_OK;
    }
    const pucch_plan *const plan = &sent.choice.candidate->plan;
    ltea_cf32 values[LTEA_SLOTS][MAX_ROWS];
    ltea_pucch_modulate(&plan->message, sent.choice.message, values);
    for (size_t port = 0; port < setup->config.n_tx; port++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            const slot_resource *const resource = &plan->resources[port][slot];
            ltea_cf32 *const first = grid + port * setup->carrier.n_elements + resource->offset;
            for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
                spread_symbol(setup, plan, resource, symbol, values[slot],
                              first + symbol * setup->carrier.n_subcarriers);
            }
        }
    }
    return LTEA_OK;
}

ltea_status ltea_pucch_transmit(ltea_pucch_transmitter *transmitter, const ltea_pucch_grant *grant,
                                const uint8_t *bits, size_t n_bits, ltea_cf32 *samples,
                                size_t n_samples)
{
    LTEA_REQUIRE_POINTER(transmitter);
    const size_t n_grid = transmitter->setup.config.n_tx * transmitter->setup.carrier.n_elements;
    LTEA_TRY(ltea_pucch_transmit_grid(transmitter, grant, bits, n_bits, transmitter->grid, n_grid));
    return ltea_ofdm_modulate(transmitter->ofdm, transmitter->grid, n_grid, samples, n_samples);
}

ltea_status ltea_pucch_transmit_block(ltea_pucch_transmitter *transmitter,
                                      const ltea_pucch_grant *grant, const uint8_t *bits,
                                      size_t n_bits, ltea_cf32 *symbols, size_t n_symbols)
{
    transmission sent;
    LTEA_TRY(read_request(transmitter, grant, bits, n_bits, &sent));
    LTEA_REQUIRE(sent.candidates.at[0].plan.family == FAMILY_2,
                 "format must be 2, 2a or 2b for a de-spread block");
    const pucch_plan *const plan = &sent.choice.candidate->plan;
    ltea_cf32 values[LTEA_SLOTS][MAX_ROWS];
    ltea_pucch_modulate(&plan->message, sent.choice.message, values);
    const size_t n_rows = plan->message.n_rows;
    LTEA_REQUIRE_OUTPUT(symbols, n_symbols, LTEA_SLOTS * n_rows);
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        memcpy(symbols + slot * n_rows, values[slot], n_rows * sizeof *symbols);
    }
    return LTEA_OK;
}

ltea_status ltea_pucch_preview(const ltea_pucch_transmitter *transmitter,
                               const ltea_pucch_grant *grant, const uint8_t *bits, size_t n_bits,
                               uint8_t *conveyed, size_t n_conveyed, ltea_pucch_result *result)
{
    transmission sent;
    LTEA_TRY(read_request(transmitter, grant, bits, n_bits, &sent));
    if (n_bits > 0) {
        LTEA_REQUIRE_OUTPUT(conveyed, n_conveyed, n_bits);
    }
    LTEA_TRY(ltea_struct_check("result", result));
    ltea_pucch_result found = {.detected = sent.choice.candidate != NULL};
    if (found.detected) {
        ltea_pucch_read_message(&sent.candidates, sent.choice.candidate, sent.choice.message,
                                conveyed, &found);
    } else {
        memset(conveyed, 0, n_bits);
    }
    LTEA_STRUCT_WRITE(result, found);
    return LTEA_OK;
}
