/* The inside of a PUSCH receiver, and its stages in the order that they run. */
#ifndef LTEA_PUSCH_RECEIVER_H
#define LTEA_PUSCH_RECEIVER_H

#include "pusch/correction.h"
#include "pusch/mixing.h"
#include "pusch/noise_weights.h"
#include "pusch/pilot_residual.h"

/* The mean and variance of each data symbol, [data symbol][layer][subcarrier]. */
typedef struct soft_symbols {
    ltea_cf32 *means;
    float *variances;
} soft_symbols;

struct ltea_pusch_receiver {
    pusch_setup setup;
    ltea_ofdm *ofdm;
    grid_corrector corrector;
    ltea_estimator *estimator;
    ltea_diversity_decoder *diversity;
    ltea_dft *dft;
    ltea_transport_decoder *decoders[LTEA_MAX_CODEWORDS]; /* One serves a linear receiver. */
    ltea_cf32 *grid;                                      /* [rx][symbol][subcarrier] */
    ltea_cf32 *pilots;                                    /* As sent. */
    ltea_cf32 *covariances, *filters; /* [slot][resource block or subcarrier][rx][rx] */
    ltea_cf32 *scratch;

    /* From here on, a subcarrier is one of the allocation. */
    ltea_cf32 *received; /* [data symbol][rx][subcarrier] */
    ltea_cf32 *channel;  /* See channel_at(). */
    ltea_cf32
        *direct_channel;  /* [slot], then the same: without late echoes, to test those against. */
    ltea_cf32 *estimates; /* [data symbol][layer][subcarrier] */
    float *variances;     /* Likewise, or [data symbol][layer]. */
    float *paired_variances;
    float *llr[LTEA_MAX_CODEWORDS];

    /* For iterative detection only. */
    ltea_pusch_transmitter *echo; /* Rebuilds a decoded codeword. */
    float *posterior;
    soft_symbols beliefs; /* As the decoder gives them. */
    soft_symbols priors;  /* As the equaliser takes them: mixed and spread. */
};

/* One subframe on its way through the receiver. */
typedef struct reception {
    pusch_plan plan;
    const ltea_cf32 *grid;
    ltea_pusch_knowledge known;
    ltea_harq_buffer *const *harq;
    uint8_t *payload;
    bool is_joint; /* Both layers are demapped together, with no equaliser. */
    /*
     * Each symbol is needed just once, as the estimator gives it, so it is fetched only then, into
     * the place of the first. That keeps a subframe in the cache.
     */
    bool just_in_time;
    float gain;                                 /* Brings the grid to about unit power. */
    ltea_estimator_result report;               /* After that gain. */
    fft_window window;                          /* How the grid was demodulated. */
    double removed_offset_hz;                   /* From the grid; the report has what is left. */
    double echo_margin_ns;                      /* See ltea_pilot_layout. */
    pilot_residual residual;                    /* What the estimate leaves of the DMRS. */
    float pilot_noise[LTEA_MAX_RX][LTEA_SLOTS]; /* As ltea_estimator_noise() gives it. */
    float data_noise[LTEA_MAX_RX]
                    [LTEA_SLOTS];  /* The same without a burst that hit only the DMRS. */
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

/*
 * A data symbol's [rx][layer][subcarrier], or [rx][tx][subcarrier] if it is per antenna. If the
 * channel is to be estimated again, the two pilot symbols follow the last.
 */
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

static inline bool rejects_interference(const ltea_pusch_receiver *self, const reception *subframe)
{
    return self->setup.config.reject_interference || subframe->known.covariances != NULL;
}

/* An antenna's own noise variance: that of its cleaner DMRS symbol, or 0 if both are silent. */
static inline float antenna_variance(const reception *subframe, size_t rx)
{
    const float *const slots = subframe->pilot_noise[rx];
    return slots[0] > 0 && slots[1] > 0 ? fminf(slots[0], slots[1]) : slots[0] + slots[1];
}

/* The variances that the equaliser takes and gives for one layer of one symbol. */
static inline size_t count_row_variances(const pusch_plan *plan)
{
    return plan->grant.diversity != LTEA_DIVERSITY_NONE || plan->dft_size == 0 ? plan->width : 1;
}

/* Checks a grid, and sets the channel from it or from what is known. */
ltea_status ltea_pusch_take_grid(ltea_pusch_receiver *self, reception *subframe,
                                 const ltea_cf32 *grid, size_t n_grid);

/* Plans and checks, so that no call is refused after it has changed a HARQ buffer. */
ltea_status ltea_pusch_begin(const ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                             const ltea_pusch_knowledge *knowledge, ltea_harq_buffer *const *harq,
                             size_t n_harq, const ltea_pusch_result *result, reception *subframe);

/*
 * Corrects the offsets in `samples`, or if those are NULL in `grid`, and sets the grid, the gain,
 * the report, the channel and the noise.
 */
ltea_status ltea_pusch_synchronise(ltea_pusch_receiver *self, reception *subframe,
                                   const ltea_cf32 *samples, const ltea_cf32 *grid);

/* Copies a symbol's allocation, times the gain, from each of several grids to rows `stride` apart.
 */
void ltea_pusch_gather(const ltea_pusch_receiver *self, const reception *subframe,
                       const ltea_cf32 *grids, size_t n_grids, unsigned symbol, ltea_cf32 *rows,
                       size_t stride);

/* Sets the sent pilots, and the gain for a grid. */
ltea_status ltea_pusch_prepare_estimate(ltea_pusch_receiver *self, reception *subframe,
                                        const ltea_cf32 *grid);

/* Then sets the report, the channel and the noise from the DMRS of the subframe's grid. */
ltea_status ltea_pusch_estimate(ltea_pusch_receiver *self, reception *subframe);

/* Sets those and the gain from what the host knows. */
void ltea_pusch_adopt_channel(ltea_pusch_receiver *self, reception *subframe);

/* Turns a channel that is per antenna into that of the layers, unless a diversity code needs it. */
ltea_status ltea_pusch_apply_precoders(ltea_pusch_receiver *self, reception *subframe);

/* Sets `received`, puts the precoders into the channel, and sets the noise of the data symbols. */
ltea_status ltea_pusch_gather_data(ltea_pusch_receiver *self, reception *subframe);

/* Then a data symbol's rows, and the noise that each of its antennas should have. */
observed_symbol ltea_pusch_symbol_at(const ltea_pusch_receiver *self, const reception *subframe,
                                     size_t index);
void ltea_pusch_expected_noise(const ltea_pusch_receiver *self, const reception *subframe,
                               size_t index, antenna_noise *expected);

/* Gathers the data, whitens interference, and weights the antennas by their noise. */
ltea_status ltea_pusch_observe(ltea_pusch_receiver *self, reception *subframe);

/* Does that for one symbol, just in time. */
ltea_status ltea_pusch_observe_symbol(ltea_pusch_receiver *self, reception *subframe, size_t index);

/* Sets `estimates` and `variances`, from `priors` too if there are any. */
ltea_status ltea_pusch_equalize(ltea_pusch_receiver *self, reception *subframe, bool has_priors);

/* Measures the EVM on the first pass, and raises the variances of symbols that a burst has hit. */
void ltea_pusch_measure_errors(ltea_pusch_receiver *self, reception *subframe);

/* Gives a codeword's LLRs, descrambled. */
ltea_status ltea_pusch_demap(ltea_pusch_receiver *self, const reception *subframe,
                             const codeword_plan *word, float *llr);

/*
 * Estimates the channel from the pilots in `scratch`, [rx][slot][subcarrier]. If they are the DMRS
 * `as_received`, this also sets the report, the residual and the noise of each antenna.
 */
ltea_status ltea_pusch_estimate_pilots(ltea_pusch_receiver *self, reception *subframe,
                                       bool as_received);

/* Puts the received pilots there. */
void ltea_pusch_gather_pilots(ltea_pusch_receiver *self, const reception *subframe);

/* Improves the channel and the noise, with `priors` as more pilots. */
ltea_status ltea_pusch_reestimate(ltea_pusch_receiver *self, reception *subframe);

/* Carriers whose codewords are mixed, and so are detected together. Usually there is one. */
typedef struct carrier_group {
    ltea_pusch_receiver *const *receivers;
    reception *subframes;
    size_t n_carriers;
    ltea_mixing mixing;
} carrier_group;

/* From the channel to the payloads, in as many passes as the config allows. */
ltea_status ltea_pusch_detect(const carrier_group *group);

void ltea_pusch_report(const reception *subframe, ltea_pusch_result *result);

#endif
