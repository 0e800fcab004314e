/* The inside of a PUSCH receiver, and its stages in the order that they run. */
#ifndef LTEA_PUSCH_RECEIVER_H
#define LTEA_PUSCH_RECEIVER_H

#include "pusch/plan.h"

struct ltea_pusch_receiver {
    pusch_setup setup;
    ltea_ofdm *ofdm;
    ltea_estimator *estimator;
    ltea_diversity_decoder *diversity;
    ltea_dft *dft;
    ltea_transport_decoder *decoder;
    ltea_cf32 *grid;                  /* [rx][symbol][subcarrier] */
    ltea_cf32 *pilots;                /* As sent. */
    ltea_cf32 *covariances, *filters; /* [slot][resource block][rx][rx] */
    ltea_cf32 *scratch;

    /* From here on, a subcarrier is one of the allocation. */
    ltea_cf32 *received;  /* [data symbol][rx][subcarrier] */
    ltea_cf32 *channel;   /* See channel_at(). */
    ltea_cf32 *estimates; /* [data symbol][layer][subcarrier] */
    float *variances;     /* Likewise, or [data symbol][layer]. */
    float *paired_variances;
    float *llr;
};

/* One subframe on its way through the receiver. */
typedef struct reception {
    pusch_plan plan;
    const ltea_cf32 *grid;
    ltea_harq_buffer *const *harq;
    float gain;                    /* Brings the grid to about unit power. */
    ltea_channel_report report;    /* After that gain. */
    double removed_offset_hz;      /* By the demodulator; the report has what is left. */
    bool per_antenna;              /* The channel has no precoder in it. */
    float noise[MAX_DATA_SYMBOLS]; /* With the error of the channel. */
    size_t variances_per_row;      /* 1, or one for each subcarrier. */
    ltea_pusch_result outcome;
} reception;

/* The antennas of all users. */
static inline size_t count_columns(const pusch_setup *setup, const pusch_plan *plan)
{
    return plan->grant.partner != NULL ? 2 : setup->config.n_tx;
}

/* A data symbol's [rx][layer][subcarrier], or [rx][tx][subcarrier] if it is per antenna. */
static inline ltea_cf32 *channel_at(const ltea_pusch_receiver *self, const pusch_plan *plan,
                                    size_t index)
{
    return self->channel +
           index * self->setup.config.n_rx * count_columns(&self->setup, plan) * plan->width;
}

static inline ltea_cf32 *received_at(const ltea_pusch_receiver *self, const pusch_plan *plan,
                                     size_t index)
{
    return self->received + index * self->setup.config.n_rx * plan->width;
}

/* Plans and checks, so that no call is refused after it has changed a HARQ buffer. */
ltea_status ltea_pusch_begin(const ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                             ltea_harq_buffer *const *harq, const ltea_pusch_result *result,
                             reception *subframe);

/* Each of these three sets the gain, the report, the channel and the noise. */
ltea_status ltea_pusch_estimate(ltea_pusch_receiver *self, reception *subframe);
void ltea_pusch_adopt_channel(ltea_pusch_receiver *self, reception *subframe,
                              const ltea_cf32 *response, float noise_variance);
ltea_status ltea_pusch_synchronise(ltea_pusch_receiver *self, reception *subframe,
                                   const ltea_cf32 *samples, size_t n_samples);

/* Sets `received`, puts the precoders into the channel, and whitens interference. */
ltea_status ltea_pusch_observe(ltea_pusch_receiver *self, reception *subframe);

/* Sets `estimates` and `variances`. */
ltea_status ltea_pusch_equalize(ltea_pusch_receiver *self, reception *subframe);

/* Gives a codeword's LLRs, descrambled. */
ltea_status ltea_pusch_demap(ltea_pusch_receiver *self, const reception *subframe,
                             const codeword_plan *word, float *llr);

/* Demaps and decodes each codeword once. */
ltea_status ltea_pusch_decode(ltea_pusch_receiver *self, reception *subframe, uint8_t *payload);

void ltea_pusch_report(const reception *subframe, ltea_pusch_result *result);

#endif
