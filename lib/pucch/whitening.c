#include "pucch/whitening.h"

#include "base/check.h"
#include "dsp/vector.h"
#include "pucch/noise.h"

/* The least noise, for a peak of 1. It keeps the metrics within a float's precision. */
#define MIN_NOISE 1e-5F
/* A noise variance that the host gives counts as an estimate from this many samples. */
#define MANY_SAMPLES 1e7F

static void estimate_noise(ltea_pucch_noise method, const slot_survey surveys[LTEA_SLOTS],
                           double known_variance, noise_estimate *noise)
{
    if (known_variance >= 0) {
        *noise = (noise_estimate){.n_samples = MANY_SAMPLES};
        for (size_t i = 0; i < LTEA_SLOTS * LTEA_MAX_RX; i++) {
            noise->variances[i % LTEA_SLOTS][i / LTEA_SLOTS] =
                (float)LTEA_CLAMP(known_variance, MIN_NOISE, 1e9);
        }
    } else if (method == LTEA_PUCCH_NOISE_PILOTS) {
        ltea_pucch_noise_of_pilots(surveys, noise);
    } else {
        ltea_pucch_noise_of_unused_codes(surveys, noise);
    }
}

static void scale_antenna(slot_block *block, size_t rx, float power_gain)
{
    if (block != NULL && power_gain != 1) {
        ltea_cf32 *const values = (ltea_cf32 *)block->at[rx];
        ltea_vector()->scale(values, sqrtf(power_gain), values, block->n_rows * WIDTH);
    }
}

/* Scales each live antenna of one block from its own noise variance to the `common` one. */
static void whiten_slot(const slot_survey *survey, const float *variances, float common,
                        slot_block *symbols, slot_block *channel, slot_levels *levels)
{
    float total[WIDTH] = {0};
    size_t n_live = 0;
    for (size_t rx = 0; rx < symbols->n_rx; rx++) {
        const float gain = variances[rx] > 0 ? common / variances[rx] : 0;
        n_live += variances[rx] > 0;
        scale_antenna(symbols, rx, gain);
        scale_antenna(channel, rx, gain);
        for (size_t shift = 0; shift < WIDTH; shift++) {
            total[shift] += gain * survey->total[rx][shift];
        }
    }
    symbols->n_live = n_live;
    levels->n_symbols = survey->n_total;
    const float scale = 1 / (float)(survey->n_total * LTEA_MAX(n_live, 1));
    for (size_t shift = 0; shift < WIDTH; shift++) {
        levels->total[shift] = total[shift] * scale;
    }
}

void ltea_pucch_whiten(const pucch_setup *setup, const pucch_plan *plan, const basis *to_shifts,
                       double known_variance, subframe_blocks *symbols, subframe_blocks *channel,
                       subframe_levels *levels)
{
    const ltea_pucch_config *const config = &setup->config;
    slot_survey surveys[MAX_PORTS][LTEA_SLOTS];
    noise_estimate noises[MAX_PORTS];
    double sum = 0;
    size_t n_live = 0;
    levels->noise_samples = 1;
    for (size_t port = 0; port < config->n_tx; port++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            ltea_pucch_survey(to_shifts, plan->family, &plan->resources[port][slot],
                              &symbols->at[port][slot], &surveys[port][slot]);
        }
        estimate_noise(config->noise, surveys[port], known_variance, &noises[port]);
        for (size_t i = 0; i < LTEA_SLOTS * config->n_rx; i++) {
            sum += noises[port].variances[i % LTEA_SLOTS][i / LTEA_SLOTS];
            n_live += noises[port].variances[i % LTEA_SLOTS][i / LTEA_SLOTS] > 0;
        }
        /* Two ports in one resource block show the same noise, so their samples do not add up. */
        levels->noise_samples = LTEA_MAX(levels->noise_samples, noises[port].n_samples);
    }
    const float mean = (float)(sum / (double)LTEA_MAX(n_live, 1));
    float strongest = 0;
    for (size_t port = 0; port < config->n_tx; port++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            slot_levels *const own = &levels->at[port][slot];
            memcpy(own->is_empty, noises[port].is_empty[slot], sizeof own->is_empty);
            whiten_slot(&surveys[port][slot], noises[port].variances[slot], mean,
                        &symbols->at[port][slot], channel != NULL ? &channel->at[port][slot] : NULL,
                        own);
            strongest = LTEA_MAX(strongest, own->total[0]);
        }
    }
    /* The peak of 1 may have been a spur or a burst that is gone now, so the floor follows us. */
    levels->noise_variance = LTEA_MAX(mean, MIN_NOISE * LTEA_CLAMP(strongest, 1e-7F, 1));
    LTEA_ASSERT(levels->noise_variance > 0);
}
