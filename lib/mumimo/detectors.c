/*
 * The choice of MU-MIMO detector. The interference-aware one is in the modulation module. This file
 * has the two linear ones that it is compared with, which treat the other user's stream as Gaussian
 * noise: a matched filter (maximum-ratio combining, MRC), and an MMSE filter.
 */
#include "base/check.h"
#include "modulation/stream_pair.h"

#include <lteaphy/equalizer.h>
#include <lteaphy/mumimo.h>

enum {
    CHUNK = 64 /* Symbols that are equalised at once, on the stack. */
};

/* The equaliser's outputs, [stream][count]. The wanted stream comes first, and only it is used. */
typedef struct equalized_chunk {
    size_t count;
    ltea_cf32 estimates[2 * CHUNK];
    float variances[2 * CHUNK];
} equalized_chunk;

/*
 * Equalises up to CHUNK symbols from `first` on, as if they were the subcarriers of an OFDM symbol.
 */
static ltea_status equalize_chunk(ltea_mumimo_detector detector, const pair_problem *problem,
                                  size_t first, equalized_chunk *out)
{
    LTEA_ASSERT(detector != LTEA_MUMIMO_AWARE && first < problem->n_symbols);
    const size_t n = out->count = LTEA_MIN(problem->n_symbols - first, (size_t)CHUNK);
    const ltea_equalizer_config shape = {
        .size = sizeof shape,
        .method = detector == LTEA_MUMIMO_SINGLE ? LTEA_EQUALIZATION_MRC : LTEA_EQUALIZATION_MMSE,
        .waveform = LTEA_WAVEFORM_OFDM,
        .n_rx = problem->pair.n_rx,
        .n_layers = problem->pair.interferer_absent ? 1 : 2,
        .n_subcarriers = n,
        .noise_variance = problem->pair.noise_variance,
    };
    ltea_cf32 received[LTEA_MAX_RX * CHUNK];
    ltea_cf32 channel[2 * LTEA_MAX_RX * CHUNK];
    for (size_t rx = 0; rx < shape.n_rx; rx++) {
        memcpy(received + rx * n, problem->received + rx * problem->n_symbols + first,
               n * sizeof *received);
        for (unsigned stream = 0; stream < shape.n_layers; stream++) {
            memcpy(channel + (rx * shape.n_layers + stream) * n,
                   pair_channel(problem, rx, stream) + first, n * sizeof *channel);
        }
    }
    return ltea_equalize(&shape, received, shape.n_rx * n, channel, shape.n_rx * shape.n_layers * n,
                         out->estimates, 2 * CHUNK, out->variances, 2 * CHUNK);
}

ltea_status ltea_mumimo_demap(ltea_mumimo_detector detector, const ltea_stream_pair *pair,
                              const ltea_cf32 *received, size_t n_received,
                              const ltea_cf32 *channel, size_t n_channel, float *llr, size_t n_llr)
{
    LTEA_REQUIRE_RANGE(detector, LTEA_MUMIMO_AWARE, LTEA_MUMIMO_MMSE);
    if (detector == LTEA_MUMIMO_AWARE) {
        return ltea_demap_aware(pair, received, n_received, channel, n_channel, llr, n_llr);
    }
    pair_problem problem;
    LTEA_TRY(ltea_pair_problem_read(pair, received, n_received, channel, n_channel, &problem));
    const ltea_modulation modulation = problem.pair.modulation;
    LTEA_REQUIRE_OUTPUT(llr, n_llr, problem.n_symbols * modulation);
    for (size_t first = 0; first < problem.n_symbols; first += CHUNK) {
        equalized_chunk part;
        LTEA_TRY(equalize_chunk(detector, &problem, first, &part));
        LTEA_TRY(ltea_demap(modulation, problem.pair.demapper, part.estimates, part.count,
                            part.variances, part.count, llr + first * modulation,
                            part.count * modulation));
    }
    return LTEA_OK;
}

ltea_status ltea_mumimo_rate(ltea_mumimo_detector detector, const ltea_stream_pair *pair,
                             const ltea_cf32 *received, size_t n_received, const ltea_cf32 *channel,
                             size_t n_channel, const uint8_t *sent_bits, size_t n_bits,
                             double *rate)
{
    LTEA_REQUIRE_RANGE(detector, LTEA_MUMIMO_AWARE, LTEA_MUMIMO_MMSE);
    if (detector == LTEA_MUMIMO_AWARE) {
        return ltea_mutual_information(pair, received, n_received, channel, n_channel, sent_bits,
                                       n_bits, rate);
    }
    pair_problem problem;
    LTEA_TRY(ltea_pair_problem_read(pair, received, n_received, channel, n_channel, &problem));
    const ltea_modulation modulation = problem.pair.modulation;
    LTEA_REQUIRE_INPUT(sent_bits, n_bits, problem.n_symbols * modulation);
    LTEA_REQUIRE_POINTER(rate);
    /*
     * After the filter, a symbol is x plus noise of a known variance. Divided by that noise's
     * deviation, it is a lone stream in unit noise, whose mutual information can be measured.
     */
    const ltea_stream_pair single_stream = {.size = sizeof single_stream,
                                            .n_rx = 1,
                                            .modulation = modulation,
                                            .interferer = modulation,
                                            .interferer_absent = true,
                                            .noise_variance = 1};
    double sum = 0;
    for (size_t first = 0; first < problem.n_symbols; first += CHUNK) {
        equalized_chunk part;
        ltea_cf32 gains[2 * CHUNK] = {0};
        double information = 0;
        LTEA_TRY(equalize_chunk(detector, &problem, first, &part));
        for (size_t i = 0; i < part.count; i++) {
            gains[i].re = sqrtf(noise_weight(part.variances[i]));
            part.estimates[i] = cf_scale(part.estimates[i], gains[i].re);
        }
        LTEA_TRY(ltea_mutual_information(&single_stream, part.estimates, part.count, gains,
                                         2 * part.count, sent_bits + first * modulation,
                                         part.count * modulation, &information));
        sum += information * (double)part.count;
    }
    *rate = sum / (double)problem.n_symbols;
    return LTEA_OK;
}
