/* The inside of a channel. A link is an antenna pair, numbered rx * n_tx + tx. */
#ifndef LTEA_CHANNEL_MODEL_H
#define LTEA_CHANNEL_MODEL_H

#include "base/dispatch.h"
#include "base/philox.h"
#include "base/scalar.h"
#include "standard/carrier.h"
#include "standard/paths.h"

#include <lteaphy/channel.h>

enum {
    SINUSOIDS = 32,
    MAX_INTERPOLATOR_TAPS = 62, /* For the fullest carriers: 15/16 of the sample rate. */
    MAX_SEGMENT = 2048
};

/* Where in the random stream each use starts; a host's ltea_random starts at 0. */
#define NOISE_POSITION (UINT64_C(1) << 62)
#define FADING_POSITION (UINT64_C(1) << 63)

/* The fading of one path on one link. */
typedef struct sinusoids {
    ltea_phase start[SINUSOIDS];
    ltea_phase step[SINUSOIDS]; /* Per sample. */
} sinusoids;

/* A path's share of the time-domain filter. */
typedef struct interpolator {
    size_t first_tap, n_taps;
    float weights[MAX_INTERPOLATOR_TAPS];
} interpolator;

typedef struct delay_line {
    interpolator paths[LTEA_MAX_PATHS];
    size_t n_taps;
    ptrdiff_t
        offsets[LTEA_MAX_PATHS * MAX_INTERPOLATOR_TAPS]; /* From an output to each tap's input. */
    size_t n_past, n_future;                             /* The reach of those offsets. */
    size_t latency;
    size_t segment;     /* Samples over which the gains are held. */
    ltea_cf32 *history; /* [tx][n_past] */
    ltea_cf32 *staging;
} delay_line;

struct ltea_channel {
    ltea_channel_config config;
    ltea_numerology carrier;
    path_list paths; /* With the timing offset. */
    size_t n_links;
    uint64_t clock; /* In samples. */
    ltea_phase offset_step;
    ltea_random noise;
    sinusoids *fading;   /* [link][path] */
    ltea_cf32 *gains;    /* [link][path] */
    ltea_cf32 *steering; /* [path][subcarrier] */
    ltea_cf32 *response; /* [link][subcarrier], of one symbol. */
    /* [link][link]: turns independent gains into correlated, unequal ones. NULL if it need not. */
    ltea_cf32 *colouring;
    ltea_cf32 *independent; /* Its input. */
    delay_line line;
};

/* Draws the sinusoids of a new realisation. */
void ltea_fading_restart(ltea_channel *channel);
/* Sets `gains` for an instant, which may be any sample since the reset. */
void ltea_fading_evaluate(ltea_channel *channel, uint64_t sample);

/* Colours `[link][value]` gains in place. */
void ltea_fading_colour(ltea_channel *channel, ltea_cf32 *gains, size_t n_per_link);

void ltea_delay_line_plan(ltea_channel *channel, ltea_status *status);
void ltea_steering_plan(ltea_channel *channel, ltea_status *status);

static inline ltea_random fading_stream(const ltea_channel *channel, uint64_t position)
{
    return (ltea_random){channel->noise.seed, channel->noise.stream, FADING_POSITION + position};
}

struct ltea_sinusoid_kernels {
    void (*sum)(const sinusoids *processes, size_t n_processes, uint64_t sample, ltea_cf32 *sums);
};

LTEA_DECLARE_KERNELS(ltea_sinusoid)

#endif
