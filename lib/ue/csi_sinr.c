#include "ue/csi_sinr.h"

#include "base/check.h"
#include "dsp/mmse.h"
#include "dsp/vector.h"
#include "ue/cqi.h"

#include <lteaphy/precoding.h>

enum {
    FIRST_CDD_PMI = 12 /* Four ports cycle through the precoders 12 to 15. */
};

/* Keeps the SINR finite where the noise is 0. */
#define LEAST_VARIANCE 1e-20F

ltea_status ltea_csi_sample(const downlink_view *view, const ltea_csi_config *config,
                            unsigned first_prb, unsigned n_prb, subband_channel *channel)
{
    const ltea_cell *const cell = &view->frame.cell;
    const unsigned n_data_symbols = view->frame.n_symbols - REFERENCE_CONTROL_SYMBOLS;
    const size_t n_links = view->seen.n_rx * cell->n_ports;
    const double total_power = cell->n_ports * pow(10, config->p_a_db / 10);
    LTEA_ASSERT(n_prb <= MAX_SUBBAND_PRB && view->frame.n_symbols > REFERENCE_CONTROL_SYMBOLS);
    channel->n_rx = view->seen.n_rx;
    channel->n_ports = cell->n_ports;
    channel->n_points = (size_t)n_prb * POINTS_PER_PRB;
    channel->noise_variance =
        (float)(view->seen.noise_variance / total_power) + view->seen.channel_error;
    for (unsigned k = 0; k < POINTS_PER_PRB; k++) {
        /* The points lie evenly in time, and on the subcarriers 1, 4, 7 and 10 of each slot. */
        const unsigned symbol =
            REFERENCE_CONTROL_SYMBOLS + (2 * k + 1) * n_data_symbols / (2 * POINTS_PER_PRB);
        const size_t first = symbol * view->frame.carrier.n_subcarriers +
                             first_prb * LTEA_PRB_SUBCARRIERS + (3 * k + 1) % LTEA_PRB_SUBCARRIERS;
        const float gain = crs_mask(cell, cell->n_ports, symbol) != 0
                               ? (float)sqrt(crs_symbol_power(cell, config->p_b))
                               : 1;
        for (size_t link = 0; link < n_links; link++) {
            const ltea_cf32 *const in =
                channel_of(view, link / cell->n_ports, link % cell->n_ports) + first;
            ltea_cf32 *const out = channel->values + link * channel->n_points + k * n_prb;
            for (size_t prb = 0; prb < n_prb; prb++) {
                out[prb] = cf_scale(in[prb * LTEA_PRB_SUBCARRIERS], gain);
            }
        }
    }
    LTEA_REQUIRE_ELSE(LTEA_ERROR_SIGNAL,
                      ltea_vector()->peak(channel->values, n_links * channel->n_points) <=
                          LTEA_MAX_AMPLITUDE,
                      "the observation's channel has a value that is NaN or beyond 1e15");
    return LTEA_OK;
}

/* Alamouti's code sends each symbol from two ports. Four ports alternate 0 and 2 with 1 and 3. */
static void describe_diversity(unsigned n_ports, csi_precoding *self)
{
    self->n_columns = LTEA_MIN(n_ports, 2U);
    self->n_turns = n_ports / self->n_columns;
    for (unsigned turn = 0; turn < self->n_turns; turn++) {
        for (unsigned column = 0; column < self->n_columns; column++) {
            const unsigned port = turn + column * self->n_turns;
            self->matrices[(turn * n_ports + port) * self->n_columns + column].re =
                1 / sqrtf((float)self->n_columns);
        }
    }
}

/*
 * Large-delay CDD precodes by W D(i) U, where U is the DFT matrix (TS 36.211, 6.3.4.2.2). D(i) only
 * permutes the columns of U, so every layer meets each SINR of W U in turn.
 */
static ltea_status describe_cdd(unsigned n_ports, csi_precoding *self)
{
    const unsigned rank = self->n_layers;
    self->n_turns = n_ports == 4 ? MAX_PRECODER_TURNS : 1;
    for (unsigned turn = 0; turn < self->n_turns; turn++) {
        ltea_cf32 entry[LTEA_MAX_PORTS * LTEA_MAX_LAYERS];
        ltea_cf32 *const product = self->matrices + turn * n_ports * rank;
        LTEA_TRY(ltea_codebook_entry(LTEA_CODEBOOK_REL8, n_ports, rank,
                                     n_ports == 4 ? FIRST_CDD_PMI + turn : 0, entry,
                                     LTEA_COUNT(entry)));
        for (unsigned i = 0; i < n_ports * rank; i++) {
            for (unsigned k = 0; k < rank; k++) {
                const ltea_cf32 dft = cf_scale(cf_from_turns(-(double)(k * (i % rank)) / rank),
                                               1 / sqrtf((float)rank));
                product[i] = cf_add(product[i], cf_mul(entry[i / rank * rank + k], dft));
            }
        }
    }
    return LTEA_OK;
}

ltea_status ltea_csi_precoding(unsigned n_ports, ltea_pdsch_scheme scheme, unsigned n_layers,
                               unsigned pmi, csi_precoding *precoding)
{
    *precoding = (csi_precoding){.n_layers = n_layers, .n_columns = n_layers, .n_turns = 1};
    if (scheme == LTEA_PDSCH_DIVERSITY) {
        describe_diversity(n_ports, precoding);
        return LTEA_OK;
    }
    if (scheme == LTEA_PDSCH_CDD) {
        return describe_cdd(n_ports, precoding);
    }
    return ltea_codebook_entry(LTEA_CODEBOOK_REL8, n_ports, n_layers, pmi, precoding->matrices,
                               LTEA_COUNT(precoding->matrices));
}

ltea_status ltea_csi_sinrs(const subband_channel *channel, const csi_precoding *precoding,
                           float *sinr)
{
    const size_t n_points = channel->n_points;
    const ltea_precoding_config shape = {.size = sizeof shape,
                                         .n_tx = channel->n_ports,
                                         .n_rx = channel->n_rx,
                                         .n_layers = precoding->n_columns,
                                         .n_subcarriers = n_points,
                                         .n_groups = precoding->n_turns};
    ltea_cf32 effective[LTEA_COUNT(channel->values)];
    LTEA_TRY(ltea_precode_channel(
        &shape, precoding->matrices, shape.n_groups * shape.n_tx * shape.n_layers, channel->values,
        shape.n_rx * shape.n_tx * n_points, effective, LTEA_COUNT(effective)));
    /* With diversity, the two columns act as further receive antennas of one layer. */
    const unsigned n_rows = channel->n_rx * precoding->n_columns / precoding->n_layers;
    ltea_mmse()->solve(
        &(mmse_problem){.shape = {FILTER_MMSE, LTEA_WAVEFORM_OFDM, n_rows, precoding->n_layers,
                                  n_points, channel->noise_variance},
                        .channel = effective,
                        .variances = sinr});
    for (size_t i = 0; i < precoding->n_layers * n_points; i++) {
        sinr[i] = 1 / (sinr[i] + LEAST_VARIANCE);
    }
    return LTEA_OK;
}
