/*
 * The inside of a PUCCH receiver, and its stages.
 *
 * A branch is one receive antenna's view of one transmit antenna's resource. After de-spreading,
 * each of its rows is the branch's channel times one value, plus noise. A mode is an eigenvector
 * of the channel's covariance: along those, the channel's parts are independent.
 */
#ifndef LTEA_PUCCH_RECEIVER_H
#define LTEA_PUCCH_RECEIVER_H

#include "pucch/equaliser.h"
#include "pucch/observation.h"

enum {
    MAX_BRANCHES = MAX_PORTS * LTEA_MAX_RX,
    MAX_SEARCH_BITS = 15,
    PAIR_LABELS = 16
};

typedef struct channel_model {
    basis to_modes, to_shifts;
    ltea_cf32 vectors[WIDTH][WIDTH]; /* [mode][subcarrier] */
    float powers[WIDTH];             /* Per branch if `absolute`; otherwise they sum to 12. */
    size_t n_modes;
    bool absolute;
} channel_model;

/* The channel given an estimate with a known error covariance. */
typedef struct error_model {
    double _Complex covariance[WIDTH * WIDTH], error[WIDTH * WIDTH];
    double noise_variance;  /* That the next three were derived for. */
    basis to_mean;          /* From the estimate to the channel's mean, in the axes below. */
    basis to_axes;          /* The eigenvectors of the remaining uncertainty... */
    float variances[WIDTH]; /* ...and its eigenvalues, over the noise variance. */
} error_model;

typedef struct branch_slot {
    ltea_cf32 (*symbols)[WIDTH], (*merged)[WIDTH]; /* This antenna's part of the observation. */
    ltea_cf32 truth[SLOT_SYMBOLS][WIDTH]; /* The given response, by symbol or as `merged`. */
    split_row modes[MAX_ROWS];            /* By row. */
} branch_slot;

struct ltea_pucch_receiver {
    pucch_setup setup;
    channel_model model;
    error_model given_error;
    delay_prior prior;
    ltea_ofdm *ofdm;
    ltea_cf32 *grid;
    port_observation *ports;
    branch_slot (*branches)[LTEA_SLOTS];
    size_t n_branches;

    /* The latest subframe, scaled by `gain`. */
    pucch_plan plan;
    size_t n_message_bits, n_report_bits; /* Unlike the plan, these outlast a refused call. */
    float gain;
    float noise_variance; /* Of every live branch, once their gains are made alike. */
    float noise_samples;  /* Behind that estimate. */
    float signal_power;   /* Per element and branch. */
    size_t n_modes;
    float mode_powers[WIDTH], mode_noises[LTEA_SLOTS][WIDTH];
    ltea_cf32 first_mode[WIDTH]; /* In format 3, a path at the delay chosen. */
    double delay_probability;    /* Format 3: that of the delay chosen, beforehand. */
    float llr[LTEA_PUCCH_2_CODED_BITS];
    float *metrics; /* By message. */
};

/* Where the elements of a subframe lie. The response, if any, is laid out likewise. */
typedef struct pucch_input {
    const ltea_cf32 *values, *response;
    size_t antenna_stride, symbol_stride;
    bool despread;
} pucch_input;

/* The de-spread values of a row that has its own twelve subcarriers. */
static inline const ltea_cf32 *row_of(const pucch_plan *plan, const branch_slot *branch, size_t row)
{
    return plan->family == FAMILY_2 ? branch->symbols[row] : branch->merged[row];
}

ltea_status ltea_pucch_prepare_models(ltea_pucch_receiver *self);
ltea_status ltea_pucch_update_error_model(error_model *model, double noise_variance);

/* Sets the gain, and copies the resource blocks into `ports`. Leaves the gain at 0 for silence. */
ltea_status ltea_pucch_gather(ltea_pucch_receiver *self, const pucch_input *input);

/* Formats 1 and 3: correlates with the cover codes, which removes the users who have the others. */
void ltea_pucch_merge_symbols(ltea_pucch_receiver *self, bool has_truth);

/*
 * Sets the noise, and scales each antenna and slot so that all have that noise. `known_noise` is
 * the host's, or negative.
 */
void ltea_pucch_level_noise(ltea_pucch_receiver *self, float known_noise, bool has_truth);

/* Sets the branches' modes, their noises and the powers. */
void ltea_pucch_measure(ltea_pucch_receiver *self, bool rejects_neighbours);

/* Format 3's part of that: it has one mode, a single path. */
void ltea_pucch_flatten(ltea_pucch_receiver *self, bool rejects_neighbours);

/* The power per element and branch of what correlates with a message. It is never quite 0. */
float ltea_pucch_message_power(const ltea_pucch_receiver *self, uint32_t message);

uint32_t ltea_pucch_detect_jointly(ltea_pucch_receiver *self);
uint32_t ltea_pucch_detect_by_symbol(ltea_pucch_receiver *self);

/* The variance of the channel's change per symbol, relative to its own. */
float ltea_pucch_drift(const ltea_pucch_receiver *self);

struct ltea_pucch_search_kernels {
    /* Fills `metrics` with the joint metric under complex-field coding. */
    void (*precoded_metrics)(ltea_pucch_receiver *self, float drift);
};

LTEA_DECLARE_KERNELS(ltea_pucch_search)

#endif
