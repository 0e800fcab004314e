/* The inside of a PUSCH transmitter, and its two stages. */
#ifndef LTEA_PUSCH_TRANSMITTER_H
#define LTEA_PUSCH_TRANSMITTER_H

#include "pusch/plan.h"

struct ltea_pusch_transmitter {
    pusch_setup setup;
    ltea_transport_encoder *encoder;
    ltea_dft *dft;
    ltea_ofdm *ofdm;
    uint8_t *bits;
    ltea_cf32 *layers; /* [data symbol][layer][subcarrier] */
    ltea_cf32 *pilots;
    ltea_cf32 *scratch;
    ltea_cf32 *grid;
};

/* From the payload to one codeword's rows of modulated symbols. */
ltea_status ltea_pusch_encode_word(ltea_pusch_transmitter *self, const pusch_plan *plan,
                                   const codeword_plan *word, const uint8_t *payload,
                                   ltea_cf32 *layers);

/* The same for all codewords, into the transmitter's own `layers`. */
ltea_status ltea_pusch_encode(ltea_pusch_transmitter *self, const pusch_plan *plan,
                              const uint8_t *payload);

/* From there to the antennas' grids, with pilots. */
ltea_status ltea_pusch_map(ltea_pusch_transmitter *self, const pusch_plan *plan, ltea_cf32 *grid);

#endif
