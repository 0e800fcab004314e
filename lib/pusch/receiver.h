/* The inside of a PUSCH receiver, and its stages. */
#ifndef LTEA_PUSCH_RECEIVER_H
#define LTEA_PUSCH_RECEIVER_H

#include "pusch/plan.h"

struct ltea_pusch_receiver {
    pusch_setup setup;
    ltea_ofdm *ofdm;
    ltea_estimator *estimator;
    ltea_dft *dft;
    ltea_transport_decoder *decoder;
    ltea_cf32 *grid;      /* [rx][symbol][subcarrier] */
    ltea_cf32 *pilots;    /* As sent. */
    ltea_cf32 *received;  /* The allocation's part of the pilots, or of one data symbol. */
    ltea_cf32 *channel;   /* At one data symbol. */
    ltea_cf32 *estimates; /* Of one data symbol. */
    float *variances;
    float *llr;
};

/* One subframe on its way through the receiver. */
typedef struct reception {
    pusch_plan plan;
    const ltea_cf32 *grid;
    const ltea_cf32 *known_channel; /* NULL if it is to be estimated. */
    float gain;                     /* Brings the grid to about unit power. */
    ltea_channel_report report;     /* After that gain. */
    double removed_offset_hz;       /* By the demodulator; the report has what is left. */
} reception;

/* Sets the gain and the report, and leaves the estimate in the estimator. */
ltea_status ltea_pusch_estimate(ltea_pusch_receiver *self, reception *subframe);

/* Sets the gain and the report from the known channel. */
void ltea_pusch_adopt_channel(const ltea_pusch_receiver *self, reception *subframe,
                              float noise_variance);

/* Demodulates the samples at the best timing and frequency, and estimates the channel. */
ltea_status ltea_pusch_synchronise(ltea_pusch_receiver *self, reception *subframe,
                                   const ltea_cf32 *samples, size_t n_samples);

/* Puts one symbol's allocation into `received` and its channel into `channel`. */
ltea_status ltea_pusch_observe(ltea_pusch_receiver *self, const reception *subframe,
                               unsigned symbol, float *noise_variance);

#endif
