/* The choice of precoder and rank. */
#include "base/check.h"
#include "dsp/mmse.h"
#include "dsp/vector.h"
#include "precoding/shape.h"

enum {
    CHUNK = 64,
    MAX_ENTRIES = 1024
};

/* Scores this close are a tie that rounding has split. */
#define TIE 1e-5

/* Sums over subcarriers of what the MMSE filter reaches. */
typedef struct quality {
    double sinr;                    /* Over the layers too. */
    double log_sinr;                /* log2(1 + SINR), likewise. */
    double errors[LTEA_MAX_LAYERS]; /* 1 / (1 + SINR), whose mean sets SC-FDM's SINR. */
    double n_subcarriers;
} quality;

static void add_quality(const ltea_precoding_config *shape, const ltea_cf32 *channel, size_t run,
                        const ltea_cf32 *precoder, quality *sum)
{
    const size_t n_layers = shape->n_layers;
    for (size_t first = 0; first < run; first += CHUNK) {
        const size_t count = LTEA_MIN(run - first, (size_t)CHUNK);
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
            float errors = 0;
#pragma omp simd reduction(+ : sinr, nats, errors)
            for (size_t k = 0; k < count; k++) {
                const float own = 1 / (variances[layer * count + k] + 1e-20F);
                sinr += own;
                nats += natural_log(1 + own);
                errors += 1 / (1 + own);
            }
            sum->sinr += sinr;
            sum->log_sinr += nats * M_LOG2E;
            sum->errors[layer] += errors;
        }
    }
    sum->n_subcarriers += (double)run;
}

static double rate_of(const ltea_precoding_config *shape, const quality *sum)
{
    double spread = 0;
    for (size_t layer = 0; layer < shape->n_layers; layer++) {
        spread -= log2(sum->errors[layer] / sum->n_subcarriers);
    }
    return shape->waveform == LTEA_WAVEFORM_OFDM ? sum->log_sinr / sum->n_subcarriers : spread;
}

/* (5.8), with each singular vector turned to the phase of the candidate's column. */
static ltea_status score_distances(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                                   size_t run, const ltea_cf32 *codebook, size_t n_entries,
                                   double *scores)
{
    const size_t n_tx = shape->n_tx;
    const size_t n_layers = shape->n_layers;
    for (size_t subcarrier = 0; subcarrier < run; subcarrier++) {
        double complex vectors[SQUARE];
        double values[LTEA_MAX_TX];
        LTEA_TRY(ltea_subcarrier_svd(shape, channel, subcarrier, values, vectors));
        for (size_t entry = 0; entry < n_entries; entry++) {
            const ltea_cf32 *const precoder = codebook + entry * n_tx * n_layers;
            double squared = 1 + ltea_vector()->energy(precoder, n_tx * n_layers);
            for (size_t layer = 0; layer < n_layers; layer++) {
                double complex overlap = 0;
                for (size_t tx = 0; tx < n_tx; tx++) {
                    overlap += conj(cf_to_complex(precoder[tx * n_layers + layer])) *
                               vectors[layer * n_tx + tx];
                }
                squared -= 2 * cabs(overlap) / sqrt((double)n_layers);
            }
            scores[entry] -= sqrt(fmax(squared, 0));
        }
    }
    return LTEA_OK;
}

static ltea_status best_entry(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                              size_t run, const ltea_cf32 *codebook, size_t n_entries,
                              unsigned *best)
{
    double scores[MAX_ENTRIES];
    memset(scores, 0, n_entries * sizeof *scores);
    if (shape->selection == LTEA_SELECTION_DISTANCE) {
        LTEA_TRY(score_distances(shape, channel, run, codebook, n_entries, scores));
    }
    *best = 0;
    for (unsigned entry = 0; entry < n_entries; entry++) {
        if (shape->selection != LTEA_SELECTION_DISTANCE) {
            quality own = {.sinr = 0};
            add_quality(shape, channel, run, codebook + entry * shape->n_tx * shape->n_layers,
                        &own);
            scores[entry] =
                shape->selection == LTEA_SELECTION_SINR ? own.sinr : rate_of(shape, &own);
        }
        *best = scores[entry] > scores[*best] + TIE * fabs(scores[*best]) ? entry : *best;
    }
    return LTEA_OK;
}

/* `indices` may be NULL. */
static ltea_status select_all(const ltea_precoding_config *shape, const ltea_cf32 *channel,
                              const ltea_cf32 *codebook, size_t n_entries, unsigned *indices,
                              double *rate)
{
    const size_t run = shape->n_subcarriers / shape->n_groups;
    quality chosen = {.sinr = 0};
    for (size_t group = 0; group < shape->n_groups; group++) {
        unsigned best = 0;
        LTEA_TRY(best_entry(shape, channel + group * run, run, codebook, n_entries, &best));
        add_quality(shape, channel + group * run, run,
                    codebook + best * shape->n_tx * shape->n_layers, &chosen);
        if (indices != NULL) {
            indices[group] = best;
        }
    }
    if (rate != NULL) {
        *rate = rate_of(shape, &chosen);
    }
    return LTEA_OK;
}

ltea_status ltea_precoder_select(const ltea_precoding_config *config, const ltea_cf32 *channel,
                                 size_t n_channel, const ltea_cf32 *codebook, size_t n_codebook,
                                 unsigned *indices, size_t n_indices, double *rate)
{
    ltea_precoding_config shape;
    LTEA_TRY(ltea_precoding_shape(config, &shape));
    const size_t size = shape.n_tx * shape.n_layers;
    LTEA_REQUIRE_SIGNAL(channel, n_channel, channel_length(&shape));
    LTEA_REQUIRE_RANGE(n_codebook, size, MAX_ENTRIES * size);
    LTEA_REQUIRE_BLOCKS(codebook, n_codebook, size);
    LTEA_REQUIRE(ltea_vector()->peak(codebook, n_codebook) <= 2,
                 "codebook has an entry above 2; a precoder's total power should be 1");
    LTEA_REQUIRE_OUTPUT(indices, n_indices, shape.n_groups);
    return select_all(&shape, channel, codebook, n_codebook / size, indices, rate);
}

static ltea_status select_at_rank(ltea_precoding_config shape, unsigned rank,
                                  const ltea_cf32 *channel, ltea_codebook codebook,
                                  unsigned *indices, double *rate)
{
    ltea_cf32 entries[LTEA_MAX_CODEBOOK_VALUES];
    shape.n_layers = rank;
    LTEA_TRY(ltea_codebook_entries(codebook, shape.n_tx, rank, entries, LTEA_COUNT(entries)));
    return select_all(&shape, channel, entries, ltea_codebook_size(codebook, shape.n_tx, rank),
                      indices, rate);
}

ltea_status ltea_rank_select(const ltea_precoding_config *config, ltea_codebook codebook,
                             const ltea_cf32 *channel, size_t n_channel, unsigned *indices,
                             size_t n_indices, unsigned *n_layers)
{
    ltea_precoding_config shape;
    LTEA_TRY(ltea_precoding_shape(config, &shape));
    LTEA_REQUIRE_SIGNAL(channel, n_channel, channel_length(&shape));
    LTEA_REQUIRE_OUTPUT(indices, n_indices, shape.n_groups);
    LTEA_REQUIRE_POINTER(n_layers);
    unsigned best = shape.n_layers;
    double best_rate = -1;
    for (unsigned rank = 1; rank <= shape.n_layers; rank++) {
        double rate = -1;
        if (ltea_codebook_size(codebook, shape.n_tx, rank) > 0) {
            LTEA_TRY(select_at_rank(shape, rank, channel, codebook, NULL, &rate));
        }
        best = rate > best_rate + TIE ? rank : best;
        best_rate = fmax(rate, best_rate);
    }
    LTEA_TRY(select_at_rank(shape, best, channel, codebook, indices, NULL));
    *n_layers = best;
    return LTEA_OK;
}
