/* The channel quality indicator (CQI) as TS 36.213, 7.2.3 defines it. */
#ifndef LTEA_UE_CQI_H
#define LTEA_UE_CQI_H

#include <lteaphy/csi.h>

enum {
    /* The CSI reference resource leaves this many symbols to the control channels. */
    REFERENCE_CONTROL_SYMBOLS = 3
};

/* One codeword in the CSI reference resource. */
typedef struct cqi_codeword {
    unsigned n_prb, n_layers;
    const float *sinr; /* Linear, after equalisation, on an even sample of its resource elements. */
    size_t n_sinr;
    /*
     * Where the SINRs are measured: the CRS elements that the noise is measured on, and those that
     * a layer's power is, each counted at its power over the PDSCH's. Otherwise both are infinite.
     */
    double n_noise_pilots, n_signal_pilots;
} cqi_codeword;

typedef struct cqi_choice {
    unsigned cqi;
    size_t n_bits; /* The size of its transport block, or 0 for a CQI of 0. */
} cqi_choice;

/* Finds the highest CQI whose predicted block error rate is at most 10%. The cell is checked. */
ltea_status ltea_cqi_select(const ltea_cell *cell, ltea_mcs_table table,
                            const cqi_codeword *codeword, cqi_choice *choice);

#endif
