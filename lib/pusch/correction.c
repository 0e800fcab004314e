#include "pusch/correction.h"

#include "base/memory.h"
#include "dsp/vector.h"

void ltea_corrector_prepare(grid_corrector *self, const pusch_setup *setup, ltea_status *status)
{
    const ltea_numerology *const carrier = &setup->carrier;
    ltea_ici_prepare(&self->ici, carrier->n_subcarriers, setup->config.fft_planning, status);
    self->dc_spectrum = ltea_reserve(carrier->n_subcarriers, sizeof(ltea_cf32), status);
    self->corrected =
        ltea_reserve(setup->config.n_rx * carrier->n_elements, sizeof(ltea_cf32), status);
}

void ltea_corrector_release(grid_corrector *self)
{
    ltea_ici_release(&self->ici);
    free(self->dc_spectrum);
    free(self->corrected);
}

/* Some symbols of one cluster on one antenna. */
typedef struct grid_part {
    const pusch_plan *plan;
    const cluster *cluster;
    const unsigned *symbols;
    size_t n_symbols;
    ltea_cf32 *antenna; /* The corrected grid's [symbol][subcarrier]. */
} grid_part;

static size_t start_of(const grid_part *part, size_t i)
{
    return part->plan->offsets[part->symbols[i]] + part->cluster->shift;
}

static void subtract_tone(grid_corrector *self, const ltea_numerology *carrier, fft_window window,
                          const dc_tone *tone, const grid_part *part)
{
    size_t tabulated = SIZE_MAX;
    for (size_t i = 0; i < part->n_symbols; i++) {
        const size_t first = start_of(part, i) % carrier->n_subcarriers;
        if (first != tabulated) {
            ltea_dc_spectrum(carrier, window, tone->frequency_hz, first, part->cluster->width,
                             self->dc_spectrum);
            tabulated = first;
        }
        const ltea_cf32 amplitude = ltea_dc_amplitude(carrier, window, tone, part->symbols[i]);
        ltea_vector()->accumulate(self->dc_spectrum, cf_scale(amplitude, -1),
                                  part->antenna + start_of(part, i), part->cluster->width);
    }
}

static void correct_part(grid_corrector *self, const ltea_numerology *carrier,
                         const impaired_grid *grid, size_t rx, const grid_part *part)
{
    const size_t width = part->cluster->width;
    for (size_t i = 0; i < part->n_symbols; i++) {
        memcpy(part->antenna + start_of(part, i),
               grid->values + rx * carrier->n_elements + start_of(part, i),
               width * sizeof(ltea_cf32));
    }
    for (size_t tone = 0; tone < grid->dc[rx].n_tones; tone++) {
        subtract_tone(self, carrier, grid->window, &grid->dc[rx].tones[tone], part);
    }
    for (size_t i = 0; grid->offset_hz != 0 && i < part->n_symbols; i++) {
        ltea_cf32 *const row = part->antenna + start_of(part, i);
        if (grid->has_ici) {
            ltea_ici_cancel(&self->ici, row);
        }
        const double seconds = window_seconds(carrier, grid->window, part->symbols[i]);
        ltea_vector()->rotate(row, cf_from_turns(-grid->offset_hz * seconds), row, width);
    }
}

const ltea_cf32 *ltea_correct_symbols(grid_corrector *self, const pusch_plan *plan,
                                      const impaired_grid *grid, const unsigned *symbols,
                                      size_t n_symbols)
{
    const pusch_setup *const setup = plan->setup;
    const ltea_numerology *const carrier = &setup->carrier;
    bool is_impaired = grid->offset_hz != 0;
    for (size_t rx = 0; rx < setup->config.n_rx; rx++) {
        is_impaired |= grid->dc[rx].n_tones > 0;
    }
    if (!is_impaired) {
        return grid->values;
    }
    for (const cluster *c = plan->clusters; c < plan->clusters + plan->n_clusters; c++) {
        if (grid->offset_hz != 0 && grid->has_ici) {
            ltea_ici_tune(&self->ici, carrier, grid->window, grid->offset_hz, c->width);
        }
        for (size_t rx = 0; rx < setup->config.n_rx; rx++) {
            const grid_part part = {plan, c, symbols, n_symbols,
                                    self->corrected + rx * carrier->n_elements};
            correct_part(self, carrier, grid, rx, &part);
        }
    }
    return self->corrected;
}
