#include "pusch/search_refine.h"

#include "base/scalar.h"

enum {
    MAX_ROUNDS = 4
};

/* On the correlator's grid, a fit has at least this share of its final significance. */
#define UNSETTLED_SHARE 0.65
/* A DMRS that has less than this share of the other's significance, and little itself, is absent.
 */
#define ABSENT_SHARE 0.1
#define ABSENT_SIGNIFICANCE 6.0

/*
 * Without hopping, both DMRS see much the same channel. One without the other is a symbol of some
 * other signal, or of a subframe that begins a slot away, unless a burst has drowned the other.
 */
static bool lacks_a_slot(const search_target *target, const search_fit *fit)
{
    const size_t weak = fit->slot_significance[1] < fit->slot_significance[0];
    const double significance = fit->slot_significance[weak];
    return !target->hopping && significance < ABSENT_SIGNIFICANCE &&
           significance < ABSENT_SHARE * fit->slot_significance[!weak] &&
           fit->slot_energy[weak] < 4 * fit->slot_energy[!weak];
}

/* Whether the last correction would add less than 1% to the noise in the fit. */
static bool has_settled(const search_target *target, const search_hypothesis *before,
                        const search_fit *fit)
{
    const double taps =
        (fit->place.start - before->start) * (double)target->width / target->carrier.fft_size;
    const double subcarriers =
        (fit->place.offset_hz - before->offset_hz) / LTEA_SUBCARRIER_SPACING_HZ;
    /* An error of e taps, or of e subcarriers, moves (pi e)^2 / 3 of the energy out of its place.
     */
    const double lost = M_PI * M_PI / 3 * (taps * taps + subcarriers * subcarriers);
    return lost * LTEA_MAX(fit->snr, 1) < 0.01;
}

/* Whether another fit has reached the same place, and does better there. */
static bool is_repeated(const search_target *target, const search_fit *fits, size_t n_fits,
                        size_t index)
{
    for (size_t i = 0; i < n_fits; i++) {
        const double lead = fits[i].significance - fits[index].significance;
        if ((lead > 0 || (lead == 0 && i < index)) &&
            coincide(&fits[i].place, &fits[index].place, samples_in(target, TAP_REACH_NS / 2))) {
            return true;
        }
    }
    return false;
}

size_t ltea_search_refine(const search_target *target, search_demodulator *demodulator,
                          const search_stream *stream, const search_hypothesis *places,
                          size_t n_places, double least_significance, search_fit fits[MAX_FITS])
{
    ltea_cf32 dc[LTEA_MAX_RX];
    for (size_t rx = 0; n_places > 0 && rx < target->n_rx; rx++) {
        dc[rx] =
            ltea_search_stream_dc(stream, rx, llround(places[0].start), target->carrier.n_samples);
    }
    search_fit all[MAX_FITS];
    bool settled[MAX_FITS] = {false};
    for (size_t i = 0; i < n_places; i++) {
        fits[i].place = places[i];
    }
    size_t n_fits = n_places;
    for (unsigned round = 0; round < MAX_ROUNDS; round++) {
        double best = 0;
        for (size_t i = 0; i < n_fits; i++) {
            const search_hypothesis *const place = &fits[i].place;
            all[i] = settled[i]
                         ? fits[i]
                         : ltea_search_fit(target,
                                           ltea_search_demodulate(demodulator, stream, dc, place),
                                           place);
            settled[i] = settled[i] || has_settled(target, place, &all[i]);
            best = LTEA_MAX(best, all[i].significance);
        }
        const size_t n_all = n_fits;
        const double least =
            UNSETTLED_SHARE * LTEA_MAX(best - least_significance, least_significance);
        n_fits = 0;
        for (size_t i = 0; i < n_all; i++) {
            if (all[i].significance >= least && !lacks_a_slot(target, &all[i]) &&
                !is_repeated(target, all, n_all, i)) {
                settled[n_fits] = settled[i];
                fits[n_fits++] = all[i];
            }
        }
    }
    return n_fits;
}
