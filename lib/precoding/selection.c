/*
 * Chooses the precoder (PMI) and the rank (RI) by exhaustive search of a codebook.
 *
 * Each candidate W is scored over a group of subcarriers, either by the SINRs of an MMSE equaliser
 * on the effective channel H W, or by its distance from the channel's right singular vectors. The
 * rank is the one whose best precoders give the highest rate.
 */
#include "base/check.h"
#include "dsp/mmse.h"
#include "dsp/vector.h"
#include "precoding/shape.h"

enum {
    CHUNK = 64,        /* Subcarriers that are handled at once, on the stack. */
    MAX_ENTRIES = 1024 /* In a host's codebook. */
};

/*
 * Scores that differ by less than this are equal but for rounding, and the lower index or rank
 * wins. It is a fraction of the score for precoders, and in bits for ranks.
 */
#define TIE_TOLERANCE 1e-5

/* Sums over subcarriers of functions of the SINR after MMSE equalisation. */
typedef struct sinr_sums {
    double sinr;                      /* The SINR, summed over the layers too. */
    double log_sinr[LTEA_MAX_LAYERS]; /* Each layer's log2(1 + SINR). */
    double mse[LTEA_MAX_LAYERS];      /* Each layer's mean squared error, 1 / (1 + SINR). */
    double n_subcarriers;
} sinr_sums;

/* Adds to the sums the SINRs that one precoder gives on one group of subcarriers. */
static void add_sinrs(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                      size_t group_width, const ltea_cf32 *precoder, sinr_sums *sum)
{
    const size_t n_layers = shape->n_layers;
    for (size_t first = 0; first < group_width; first += CHUNK) {
        const size_t count = LTEA_MIN(group_width - first, (size_t)CHUNK);
        ltea_cf32 effective[LTEA_MAX_RX * LTEA_MAX_LAYERS * CHUNK];
        float variances[LTEA_MAX_LAYERS * CHUNK];
        memset(effective, 0, shape->n_rx * n_layers * count * sizeof *effective);
        for (size_t link = 0; link < shape->n_rx * shape->n_tx; link++) {
            for (size_t layer = 0; layer < n_layers; layer++) {
                ltea_vector()->accumulate(
                    channel + link * shape->n_subcarriers + first,
                    precoder[link % shape->n_tx * n_layers + layer],
                    effective + (link / shape->n_tx * n_layers + layer) * count, count);
            }
        }
        /* Asking for OFDM gives a variance for each subcarrier; rate_of() allows for SC-FDM. */
        ltea_mmse()->solve(&(mmse_problem){
            .shape = {.waveform = LTEA_WAVEFORM_OFDM,
                      .n_rx = shape->n_rx,
                      .n_layers = shape->n_layers,
                      .n_subcarriers = count,
                      .noise_variance = shape->noise_variance},
            .channel = effective,
            .variances = variances,
        });
        for (size_t layer = 0; layer < n_layers; layer++) {
            float sinr = 0;
            float nats = 0;
            float mse = 0;
#pragma omp simd reduction(+ : sinr, nats, mse)
            for (size_t k = 0; k < count; k++) {
                const float own = 1 / (variances[layer * count + k] + 1e-20F);
                sinr += own;
                nats += natural_log(1 + own);
                mse += 1 / (1 + own);
            }
            sum->sinr += sinr;
            sum->log_sinr[layer] += nats * M_LOG2E;
            sum->mse[layer] += mse;
        }
    }
    sum->n_subcarriers += (double)group_width;
}

/*
 * Returns the bits per resource element, summed over the layers. For OFDM a layer carries the mean
 * of log2(1 + SINR). SC-FDM's inverse DFT averages the errors, so there it carries -log2 of the
 * mean MSE. No layer counts for more than `max_rate`.
 */
static double rate_of(const ltea_precoding_config *shape, const sinr_sums *sum, double max_rate)
{
    double rate = 0;
    for (size_t layer = 0; layer < shape->n_layers; layer++) {
        rate += fmin(shape->waveform == LTEA_WAVEFORM_OFDM
                         ? sum->log_sinr[layer] / sum->n_subcarriers
                         : -log2(sum->mse[layer] / sum->n_subcarriers),
                     max_rate);
    }
    return rate;
}

/*
 * Subtracts from each candidate's score its Frobenius distance from the ideal precoder on each
 * subcarrier (Berardinelli 2010, (5.8)). The ideal columns are the right singular vectors v over
 * sqrt(n_layers), each turned to the phase that is nearest to the candidate's column w. The squared
 * distance is then 1 + |W|^2 - 2 sum(|w^H v|) / sqrt(n_layers).
 */
static ltea_status score_distances(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                                   size_t group_width, const ltea_cf32 *codebook, size_t n_entries,
                                   double *scores)
{
    const size_t n_tx = shape->n_tx;
    const size_t n_layers = shape->n_layers;
    for (size_t subcarrier = 0; subcarrier < group_width; subcarrier++) {
        double complex vectors[MAX_GRAM_VALUES];
        double values[LTEA_MAX_TX];
        LTEA_TRY(ltea_subcarrier_svd(shape, channel, subcarrier, values, vectors));
        for (size_t entry = 0; entry < n_entries; entry++) {
            const ltea_cf32 *const precoder = codebook + entry * n_tx * n_layers;
            double squared = 1 + ltea_vector()->energy(precoder, n_tx * n_layers);
            for (size_t layer = 0; layer < n_layers; layer++) {
                double complex inner_product = 0;
                for (size_t tx = 0; tx < n_tx; tx++) {
                    inner_product += conj(cf_to_complex(precoder[tx * n_layers + layer])) *
                                     vectors[layer * n_tx + tx];
                }
                squared -= 2 * cabs(inner_product) / sqrt((double)n_layers);
            }
            scores[entry] -= sqrt(fmax(squared, 0));
        }
    }
    return LTEA_OK;
}

static ltea_status best_entry(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                              size_t group_width, const ltea_cf32 *codebook, size_t n_entries,
                              unsigned *best)
{
    LTEA_ASSERT(n_entries >= 1 && n_entries <= MAX_ENTRIES);
    double scores[MAX_ENTRIES];
    memset(scores, 0, n_entries * sizeof *scores);
    if (shape->selection == LTEA_SELECTION_DISTANCE) {
        LTEA_TRY(score_distances(shape, channel, group_width, codebook, n_entries, scores));
    }
    *best = 0;
    for (unsigned entry = 0; entry < n_entries; entry++) {
        if (shape->selection != LTEA_SELECTION_DISTANCE) {
            sinr_sums own = {.sinr = 0};
            add_sinrs(shape, channel, group_width, codebook + entry * shape->n_tx * shape->n_layers,
                      &own);
            scores[entry] =
                shape->selection == LTEA_SELECTION_SINR ? own.sinr : rate_of(shape, &own, INFINITY);
        }
        *best = scores[entry] > scores[*best] + TIE_TOLERANCE * fabs(scores[*best]) ? entry : *best;
    }
    return LTEA_OK;
}

/* Picks each group's precoder, and gives the rate of them all. Either output may be NULL. */
static ltea_status select_for_groups(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                                     const ltea_cf32 *codebook, size_t n_entries, double max_rate,
                                     unsigned *indices, double *rate)
{
    const size_t group_width = shape->n_subcarriers / shape->n_groups;
    sinr_sums chosen = {.sinr = 0};
    for (size_t group = 0; group < shape->n_groups; group++) {
        unsigned best = 0;
        LTEA_TRY(best_entry(shape, channel + group * group_width, group_width, codebook, n_entries,
                            &best));
        add_sinrs(shape, channel + group * group_width, group_width,
                  codebook + best * shape->n_tx * shape->n_layers, &chosen);
        if (indices != NULL) {
            indices[group] = best;
        }
    }
    if (rate != NULL) {
        *rate = rate_of(shape, &chosen, max_rate);
    }
    return LTEA_OK;
}

ltea_status ltea_precoder_select(const ltea_precoding_config *config, const ltea_cf32 *channel,
                                 size_t n_channel, const ltea_cf32 *codebook, size_t n_codebook,
                                 unsigned *indices, size_t n_indices, double *rate)
{
    ltea_precoding_config shape;
    LTEA_TRY(ltea_precoding_read_config(config, &shape));
    const size_t size = shape.n_tx * shape.n_layers;
    LTEA_REQUIRE_SIGNAL(channel, n_channel, channel_length(&shape));
    LTEA_REQUIRE_RANGE(n_codebook, size, MAX_ENTRIES * size);
    LTEA_REQUIRE_BLOCKS(codebook, n_codebook, size);
    LTEA_REQUIRE(ltea_vector()->peak(codebook, n_codebook) <= 2,
                 "codebook has an entry above 2; a precoder's total power should be 1");
    LTEA_REQUIRE_OUTPUT(indices, n_indices, shape.n_groups);
    return select_for_groups(&shape, channel, codebook, n_codebook / size, INFINITY, indices, rate);
}

static ltea_status select_at_rank(ltea_precoding_config shape, unsigned rank,
                                  const ltea_cf32 *channel, ltea_codebook codebook, double max_rate,
                                  unsigned *indices, double *rate)
{
    ltea_cf32 entries[LTEA_MAX_CODEBOOK_VALUES];
    shape.n_layers = rank;
    LTEA_TRY(ltea_codebook_entries(codebook, shape.n_tx, rank, entries, LTEA_COUNT(entries)));
    return select_for_groups(&shape, channel, entries,
                             ltea_codebook_size(codebook, shape.n_tx, rank), max_rate, indices,
                             rate);
}

ltea_status ltea_rank_select_within(const ltea_precoding_config *config, ltea_codebook codebook,
                                    double max_rate, const ltea_cf32 *channel, size_t n_channel,
                                    unsigned *indices, size_t n_indices, unsigned *n_layers)
{
    ltea_precoding_config shape;
    LTEA_TRY(ltea_precoding_read_config(config, &shape));
    LTEA_REQUIRE_SIGNAL(channel, n_channel, channel_length(&shape));
    LTEA_REQUIRE_OUTPUT(indices, n_indices, shape.n_groups);
    LTEA_REQUIRE_POINTER(n_layers);
    unsigned best = shape.n_layers;
    double best_rate = -1;
    for (unsigned rank = 1; rank <= shape.n_layers; rank++) {
        double rate = -1;
        if (ltea_codebook_size(codebook, shape.n_tx, rank) > 0) {
            LTEA_TRY(select_at_rank(shape, rank, channel, codebook, max_rate, NULL, &rate));
        }
        best = rate > best_rate + TIE_TOLERANCE ? rank : best;
        best_rate = fmax(rate, best_rate);
    }
    LTEA_TRY(select_at_rank(shape, best, channel, codebook, max_rate, indices, NULL));
    *n_layers = best;
    return LTEA_OK;
}

ltea_status ltea_rank_select(const ltea_precoding_config *config, ltea_codebook codebook,
                             const ltea_cf32 *channel, size_t n_channel, unsigned *indices,
                             size_t n_indices, unsigned *n_layers)
{
    return ltea_rank_select_within(config, codebook, INFINITY, channel, n_channel, indices,
                                   n_indices, n_layers);
}
