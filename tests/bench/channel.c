/* One 20 MHz subframe of samples through EPA at 5 Hz, on one antenna pair, with no noise. */
#include "bench/bench.h"

#include <math.h>
#include <stdlib.h>

enum {
    N_SAMPLES = 30720,
    N_ELEMENTS = 14 * 1200,
    SUBCARRIER = 700
};

typedef struct tone {
    ltea_channel *channel;
    uint32_t n_subframes;
    ltea_cf32 sent[N_SAMPLES], received[N_SAMPLES], response[N_ELEMENTS];
} tone;

static void *prepare(const void *nothing)
{
    (void)nothing;
    tone *const t = allocate(1, sizeof *t);
    ltea_channel_config config;
    check(ltea_channel_config_init(&config, sizeof config));
    config.bandwidth = LTEA_BANDWIDTH_20_MHZ;
    config.profile = LTEA_PROFILE_EPA;
    config.doppler_hz = 5;
    check(ltea_channel_create(&config, &t->channel));
    for (size_t n = 0; n < N_SAMPLES; n++) {
        const double phase = 2 * M_PI * (SUBCARRIER - 599.5) * (double)n / 2048;
        t->sent[n] = (ltea_cf32){(float)cos(phase), (float)sin(phase)};
    }
    return t;
}

static void fade(void *state)
{
    tone *const t = state;
    check(ltea_channel_apply(t->channel, 0, t->sent, N_SAMPLES, t->received, N_SAMPLES));
    t->n_subframes++;
}

/* At sample 4096, in symbol 1, the tone's phase is 0, so the output is the channel's gain. */
static bool finish(void *state)
{
    tone *const t = state;
    check(ltea_channel_response(t->channel, t->n_subframes - 1, t->response, N_ELEMENTS));
    const ltea_cf32 expected = t->response[1200 + SUBCARRIER];
    const float error =
        hypotf(t->received[4096].re - expected.re, t->received[4096].im - expected.im);
    ltea_channel_destroy(t->channel);
    free(t);
    return error < 0.01F;
}

const workload channel_workloads[] = {
    {"fading_100prb", NULL, prepare, fade, finish, 0},
    {.name = NULL},
};
