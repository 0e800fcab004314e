/*
 * The SINRs that the MMSE receiver would have on a subband, if the PDSCH were precoded in a given
 * way. A few elements of each resource block, spread over time and frequency, stand for all.
 */
#ifndef LTEA_UE_CSI_SINR_H
#define LTEA_UE_CSI_SINR_H

#include "downlink/observation.h"

#include <lteaphy/csi.h>

enum {
    POINTS_PER_PRB = 8,
    MAX_SUBBAND_PRB = 8,
    MAX_SUBBAND_POINTS = POINTS_PER_PRB * MAX_SUBBAND_PRB,
    MAX_PRECODER_TURNS = 4
};

/* The sampled channel of one subband, scaled to a total PDSCH power of 1. */
typedef struct subband_channel {
    unsigned n_rx, n_ports;
    size_t n_points;
    float noise_variance;                                                /* With the estimate's. */
    ltea_cf32 values[LTEA_MAX_RX * LTEA_MAX_PORTS * MAX_SUBBAND_POINTS]; /* [rx][port][point] */
} subband_channel;

/* A transmission scheme, as the precoders that take turns on its elements. */
typedef struct csi_precoding {
    unsigned n_layers;
    unsigned n_columns; /* The layers, or the two ports that send a symbol with diversity. */
    unsigned n_turns;
    ltea_cf32
        matrices[MAX_PRECODER_TURNS * LTEA_MAX_PORTS * LTEA_MAX_LAYERS]; /* [turn][port][column] */
} csi_precoding;

/* Samples up to MAX_SUBBAND_PRB resource blocks. It refuses a channel that is not finite. */
ltea_status ltea_csi_sample(const downlink_view *view, const ltea_csi_config *config,
                            unsigned first_prb, unsigned n_prb, subband_channel *channel);

/* `pmi` matters only to the schemes with a codebook. */
ltea_status ltea_csi_precoding(unsigned n_ports, ltea_pdsch_scheme scheme, unsigned n_layers,
                               unsigned pmi, csi_precoding *precoding);

/* Gives linear SINRs, `[layer][point]`. */
ltea_status ltea_csi_sinrs(const subband_channel *channel, const csi_precoding *precoding,
                           float *sinr);

#endif
