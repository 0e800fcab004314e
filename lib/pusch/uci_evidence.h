/*
 * How well a control message explains the symbols at its places, against what would be there
 * without it. For HARQ-ACK that alternative is DTX: the UE missed its downlink grant, and sent data
 * in those places. The data is random points of the constellation, or known once it is decoded.
 */
#ifndef LTEA_PUSCH_UCI_EVIDENCE_H
#define LTEA_PUSCH_UCI_EVIDENCE_H

#include <lteaphy/numerology.h>

/* One of a field's modulation symbols. */
typedef struct control_symbol {
    ltea_cf32 received; /* Equalised and unbiased. */
    float variance;     /* Of its error. */
    ltea_cf32 sent;     /* The point of the message that is tried. */
    ltea_cf32 data;     /* The point that is there without the field, if `is_data_known`. */
    bool is_data_known;
    uint8_t axis_bits; /* Half the bits of its modulation. */
} control_symbol;

/* Returns the logarithms of two likelihoods, less one constant: of the message, and of the data. */
double ltea_message_likelihood(const control_symbol *symbols, size_t n_symbols);
double ltea_data_likelihood(const control_symbol *symbols, size_t n_symbols);

/* Returns the probability that data looks at least as much like the message as these symbols do. */
double ltea_chance_of_message(const control_symbol *symbols, size_t n_symbols);

#endif
