/*
 * Each DMRS symbol is demodulated at the hypothesis's start and frequency offset, divided by the
 * DMRS (least squares), and transformed to the delay domain.
 */
#include "pusch/search_taps.h"

#include "base/memory.h"
#include "dsp/fft.h"
#include "dsp/vector.h"

enum {
    ICI_NEIGHBOURS = 3 /* On each side. They hold 83% of a subcarrier's ICI. */
};

/*
 * This much of the prefix is left for echoes and for other users' timing errors. The rest is
 * averaged with the end of the symbol, which tells a true start from one a cyclic shift away.
 */
#define GUARD_NS 3100.0
/* In white noise, one resource block in 300 has more than this times the lower quartile's power. */
#define BLOCK_POWER_LIMIT 2.5

struct search_demodulator {
    const search_target *target;
    size_t half_fold; /* Half the samples of the prefix that are used. */
    ltea_cf32 ici_weights[2 * ICI_NEIGHBOURS];
    ptrdiff_t ici_offsets[2 * ICI_NEIGHBOURS];
    ltea_fft *forward, *inverses[LTEA_MAX_CLUSTERS];
    ltea_cf32 *samples, *rotation; /* A symbol and the fold. */
    ltea_cf32 *window, *spectrum;
    ltea_cf32 *received; /* A cluster's subcarriers, between ICI_NEIGHBOURS zeros at each end. */
    ltea_cf32 *leaked, *ramp, *reference;
    ltea_cf32 *padded, *delays; /* Twice a cluster's width. */
    search_taps taps;
};

/*
 * A signal that is e subcarriers too high puts about e / d of subcarrier k + d on subcarrier k.
 * Folding the prefix rounds the window's edges, which weakens that by a cosine.
 */
static void prepare_ici(search_demodulator *self)
{
    const double fold = 2.0 * (double)self->half_fold / self->target->carrier.fft_size;
    self->taps.noise_gain = 1 - fold / 2;
    for (ptrdiff_t d = 1; d <= ICI_NEIGHBOURS; d++) {
        const double weight = cos(M_PI * (double)d * fold) / (double)d;
        self->ici_offsets[2 * d - 2] = d;
        self->ici_offsets[2 * d - 1] = -d;
        self->ici_weights[2 * d - 2].re = (float)weight;
        self->ici_weights[2 * d - 1].re = (float)-weight;
        for (size_t i = 0; i < self->target->n_clusters; i++) {
            cluster_taps *const taps = &self->taps.clusters[i];
            taps->ici_gain += 2 * weight * weight * (1 - (double)d / (double)taps->width);
        }
    }
}

search_demodulator *ltea_search_demodulator_create(const search_target *target, ltea_status *status)
{
    search_demodulator *const self = ltea_allocate(1, sizeof *self, status);
    if (self == NULL) {
        return NULL;
    }
    const size_t n = target->carrier.fft_size;
    self->target = target;
    self->half_fold = (size_t)(target->carrier.prefix_length - samples_in(target, GUARD_NS)) / 2;
    for (size_t i = 0; i < target->n_clusters; i++) {
        cluster_taps *const taps = &self->taps.clusters[i];
        taps->width = target->clusters[i].width;
        taps->reach = 2 + (size_t)(2 * (double)taps->width * TAP_REACH_NS / LTEA_SYMBOL_NS);
        const size_t n_points =
            LTEA_SLOTS * target->n_rx * target->n_layers * (2 * taps->reach + 1);
        taps->response = ltea_allocate(n_points, sizeof(ltea_cf32), status);
        taps->ici = ltea_allocate(n_points, sizeof(ltea_cf32), status);
        self->inverses[i] =
            ltea_fft_create(2 * taps->width, LTEA_FFT_INVERSE, target->fft_planning, status);
    }
    prepare_ici(self);
    self->forward = ltea_fft_create(n, LTEA_FFT_FORWARD, target->fft_planning, status);
    self->samples = ltea_allocate(n + 2 * self->half_fold, sizeof(ltea_cf32), status);
    self->rotation = ltea_allocate(n + 2 * self->half_fold, sizeof(ltea_cf32), status);
    self->window = ltea_allocate(n, sizeof(ltea_cf32), status);
    self->spectrum = ltea_allocate(n, sizeof(ltea_cf32), status);
    self->received = ltea_allocate(target->width + 2 * ICI_NEIGHBOURS, sizeof(ltea_cf32), status);
    self->leaked = ltea_allocate(target->width, sizeof(ltea_cf32), status);
    self->ramp = ltea_allocate(target->width, sizeof(ltea_cf32), status);
    self->reference = ltea_allocate(target->width, sizeof(ltea_cf32), status);
    self->padded = ltea_allocate(2 * target->width, sizeof(ltea_cf32), status);
    self->delays = ltea_allocate(2 * target->width, sizeof(ltea_cf32), status);
    return self;
}

void ltea_search_demodulator_destroy(search_demodulator *self)
{
    if (self != NULL) {
        for (size_t i = 0; i < LTEA_MAX_CLUSTERS; i++) {
            free(self->taps.clusters[i].response);
            free(self->taps.clusters[i].ici);
            ltea_fft_destroy(self->inverses[i]);
        }
        ltea_fft_destroy(self->forward);
        free(self->samples);
        free(self->rotation);
        free(self->window);
        free(self->spectrum);
        free(self->received);
        free(self->leaked);
        free(self->ramp);
        free(self->reference);
        free(self->padded);
        free(self->delays);
        free(self);
    }
}

/* Fills `spectrum` from the window that begins at `first`, and returns the gain that it has got. */
static float transform_symbol(search_demodulator *self, const search_stream *stream, size_t rx,
                              ltea_cf32 dc, int64_t first)
{
    const size_t n = self->target->carrier.fft_size;
    const size_t half = self->half_fold;
    ltea_cf32 *const x = self->samples;
    ltea_search_stream_read(stream, rx, first - (int64_t)half, n + 2 * half, dc, x);
    const float gain = ltea_search_normalise(x, n + 2 * half);
    ltea_vector()->multiply(x, self->rotation, x, n + 2 * half);
    for (size_t i = 0; i < 2 * half; i++) {
        x[i] = x[n + i] = cf_scale(cf_add(x[i], x[n + i]), 0.5F);
    }
    memcpy(self->window, x + half, n * sizeof *x);
    ltea_fft_run(self->forward, self->window, self->spectrum);
    return gain;
}

/* Of positive values. Each one that is counted narrows the bracket, so few are. */
static double lower_quartile(const double *values, size_t n)
{
    double too_low = 0;
    double quartile = INFINITY;
    for (size_t i = 0; i < n; i++) {
        if (values[i] > too_low && values[i] < quartile) {
            size_t n_not_above = 0;
            for (size_t k = 0; k < n; k++) {
                n_not_above += values[k] <= values[i];
            }
            *(4 * n_not_above >= n ? &quartile : &too_low) = values[i];
        }
    }
    return quartile;
}

/*
 * Scales a cluster to unit energy, and returns the energy that it had. Resource blocks that stand
 * out are turned down first: interference on a part of the band would hide the DMRS, and it would
 * correlate the taps, so that a run of them passed for a dispersive channel.
 */
static double whiten(ltea_cf32 *subcarriers, size_t width)
{
    const size_t n_prb = width / LTEA_PRB_SUBCARRIERS;
    double powers[LTEA_MAX_PRB];
    for (size_t prb = 0; prb < n_prb; prb++) {
        powers[prb] =
            ltea_vector()->energy(subcarriers + prb * LTEA_PRB_SUBCARRIERS, LTEA_PRB_SUBCARRIERS) +
            1e-30;
    }
    const double limit = BLOCK_POWER_LIMIT * lower_quartile(powers, n_prb);
    double energy = 0;
    for (size_t prb = 0; prb < n_prb; prb++) {
        energy += LTEA_MIN(powers[prb], limit);
    }
    for (size_t prb = 0; prb < n_prb; prb++) {
        if (powers[prb] > limit) {
            ltea_cf32 *const block = subcarriers + prb * LTEA_PRB_SUBCARRIERS;
            ltea_vector()->scale(block, (float)sqrt(limit / powers[prb]), block,
                                 LTEA_PRB_SUBCARRIERS);
        }
    }
    ltea_vector()->scale(subcarriers, (float)(1 / sqrt(energy)), subcarriers, width);
    return energy;
}

/* Divides subcarriers by `reference`, and gives the points around no delay. */
static void to_delays(search_demodulator *self, size_t index, const ltea_cf32 *subcarriers,
                      ltea_cf32 *row)
{
    const size_t width = self->taps.clusters[index].width;
    const size_t reach = self->taps.clusters[index].reach;
    const float scale = 1 / sqrtf((float)width);
    ltea_vector()->multiply_conj(subcarriers, self->reference, self->padded, width);
    memset(self->padded + width, 0, width * sizeof *self->padded);
    ltea_fft_run(self->inverses[index], self->padded, self->delays);
    ltea_vector()->scale(self->delays + 2 * width - reach, scale, row, reach);
    ltea_vector()->scale(self->delays, scale, row + reach, reach + 1);
}

/* Fills one slot's and antenna's rows of a cluster from `spectrum`, and returns their energy. */
static double measure_cluster(search_demodulator *self, size_t index, unsigned subframe,
                              size_t slot, size_t rx)
{
    const search_target *const target = self->target;
    const cluster *const place = &target->clusters[index];
    const cluster_taps *const taps = &self->taps.clusters[index];
    const size_t n = target->carrier.fft_size;
    const size_t bin = ((size_t)(target->first_subcarrier[slot] + (ptrdiff_t)n) + place->shift) % n;
    const size_t before_wrap = LTEA_MIN(taps->width, n - bin);
    ltea_cf32 *const received = self->received + ICI_NEIGHBOURS;
    memcpy(received, self->spectrum + bin, before_wrap * sizeof *received);
    memcpy(received + before_wrap, self->spectrum, (taps->width - before_wrap) * sizeof *received);
    memset(received + taps->width, 0, ICI_NEIGHBOURS * sizeof *received);
    const double energy = whiten(received, taps->width);
    memset(self->leaked, 0, taps->width * sizeof *self->leaked);
    ltea_vector()->weighted_sum(received, self->ici_offsets, self->ici_weights, 2 * ICI_NEIGHBOURS,
                                self->leaked, taps->width);

    for (size_t layer = 0; layer < target->n_layers; layer++) {
        const size_t row =
            ((slot * target->n_rx + rx) * target->n_layers + layer) * (2 * taps->reach + 1);
        ltea_vector()->multiply(target_dmrs(target, subframe, layer, slot) + place->first,
                                self->ramp, self->reference, taps->width);
        to_delays(self, index, received, taps->response + row);
        to_delays(self, index, self->leaked, taps->ici + row);
    }
    return energy;
}

const search_taps *ltea_search_demodulate(search_demodulator *self, const search_stream *stream,
                                          const ltea_cf32 *dc, const search_hypothesis *place)
{
    const search_target *const target = self->target;
    const ltea_numerology *const carrier = &target->carrier;
    const int64_t start = llround(place->start);
    const unsigned half_prefix = carrier->prefix_length / 2;
    const double advance = half_prefix + place->start - (double)start;
    /* The uplink's subcarriers lie half a spacing above the transform's bins. */
    const double turns = (place->offset_hz / LTEA_SUBCARRIER_SPACING_HZ + 0.5) / carrier->fft_size;
    ltea_vector()->chirp(0, phase_from_turns(-turns), 0, self->rotation,
                         carrier->fft_size + 2 * self->half_fold);
    ltea_vector()->chirp(0, phase_from_turns(-advance / carrier->fft_size), 0, self->ramp,
                         target->width);
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        self->taps.energy[slot] = 0;
        for (size_t rx = 0; rx < target->n_rx; rx++) {
            const double gain =
                transform_symbol(self, stream, rx, dc[rx], start + target->mid_prefix[slot]);
            for (size_t index = 0; index < target->n_clusters; index++) {
                self->taps.energy[slot] +=
                    measure_cluster(self, index, place->subframe, slot, rx) / (gain * gain);
            }
        }
    }
    return &self->taps;
}
