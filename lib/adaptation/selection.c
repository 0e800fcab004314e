/*
 * Predicts the block error rate (BLER) from SINRs, and picks a modulation and coding scheme (MCS),
 * after Berardinelli (2010), appendix A.
 *
 * 1. For SC-FDM, the SINRs of each DFT's subcarriers become the one SINR that despreading leaves.
 * 2. The exponential effective SNR mapping (EESM) reduces a block's values to one SNR.
 * 3. The scheme's AWGN curve gives the BLER at that SNR.
 * 4. Of the schemes that meet the BLER target, the one with the highest throughput is chosen.
 */
#include "adaptation/curves.h"
#include "base/scalar.h"
#include "base/structs.h"
#include "dsp/sinr.h"

static const ltea_adaptation_config default_config = {
    .n_snapshots = 1, .n_bundled = 1, .target = 0.1};

ltea_status ltea_adaptation_config_init(ltea_adaptation_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, default_config);
}

/*
 * Checks that the SINRs make n_blocks equal blocks of whole DFTs. It replaces `dft_size` by the
 * number of SINRs that step 1 merges: 1 for OFDM, and a whole block's if it was 0 for SC-FDM.
 */
static ltea_status check_sinr(const float *sinr, size_t n_sinr, size_t n_blocks,
                              ltea_waveform waveform, size_t *dft_size)
{
    LTEA_REQUIRE_RANGE(waveform, LTEA_WAVEFORM_SCFDM, LTEA_WAVEFORM_OFDM);
    LTEA_REQUIRE(*dft_size <= 1 << 16, "dft_size is %zu; it must be at most 65536", *dft_size);
    LTEA_TRY(ltea_check_ratios("sinr", sinr, n_sinr));
    const size_t per_dft = waveform == LTEA_WAVEFORM_OFDM ? 1 : *dft_size;
    const size_t unit = n_blocks * LTEA_MAX(per_dft, 1);
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, n_sinr > 0 && n_sinr % unit == 0,
                      "n_sinr is %zu; it must be a positive multiple of %zu", n_sinr, unit);
    *dft_size = per_dft > 0 ? per_dft : n_sinr / n_blocks;
    return LTEA_OK;
}

/*
 * Returns the EESM, -beta ln(mean(exp(-SINR / beta))). The sum is kept relative to the term of the
 * lowest SINR so far, so that it never underflows; a term below exp(-100) of that counts for
 * nothing.
 */
static double effective_snr(const float *sinr, size_t n_sinr, size_t dft_size, double beta)
{
    LTEA_ASSERT(dft_size >= 1 && n_sinr % dft_size == 0);
    double lowest = INFINITY;
    double sum = 0;
    for (size_t first = 0; first < n_sinr; first += dft_size) {
        const double value =
            dft_size > 1 ? ltea_despread_sinr(sinr + first, dft_size) : sinr[first];
        const double ratio = exp(-LTEA_MIN(fabs(value - lowest) / beta, 100));
        sum = value < lowest ? sum * ratio + 1 : sum + ratio;
        lowest = LTEA_MIN(lowest, value);
    }
    return lowest - beta * log(sum * (double)dft_size / (double)n_sinr);
}

ltea_status ltea_effective_snr(ltea_waveform waveform, size_t dft_size, double beta,
                               const float *sinr, size_t n_sinr, double *effective)
{
    LTEA_TRY(check_sinr(sinr, n_sinr, 1, waveform, &dft_size));
    LTEA_REQUIRE_RANGE(beta, 1e-6, 1e6);
    LTEA_REQUIRE_POINTER(effective);
    *effective = effective_snr(sinr, n_sinr, dft_size, beta);
    return LTEA_OK;
}

static ltea_status read_problem(const ltea_mcs_set *set, const ltea_adaptation_config *config,
                                const float *sinr, size_t n_sinr, ltea_adaptation_config *problem)
{
    LTEA_REQUIRE_POINTER(set);
    LTEA_REQUIRE(set->size > 0, "set is empty; add a scheme or a family to it");
    LTEA_STRUCT_READ(ltea_adaptation_config, given, config, default_config);
    LTEA_REQUIRE_RANGE(given.n_snapshots, 1, 1 << 12);
    LTEA_REQUIRE_RANGE(given.n_bundled, 1, 16);
    LTEA_REQUIRE_RANGE(given.offset_db, -100, 100);
    *problem = given;
    return check_sinr(sinr, n_sinr, given.n_snapshots * given.n_bundled, given.waveform,
                      &problem->dft_size);
}

/*
 * Returns the probability that any block of a bundle fails, taking the blocks as independent, and
 * averaged over the snapshots of the channel.
 */
static double predict(const scheme *entry, const ltea_adaptation_config *problem, const float *sinr,
                      size_t n_sinr)
{
    const size_t per_block = n_sinr / problem->n_snapshots / problem->n_bundled;
    double sum = 0;
    for (size_t snapshot = 0; snapshot < problem->n_snapshots; snapshot++) {
        double failure = 0;
        for (size_t block = 0; block < problem->n_bundled; block++, sinr += per_block) {
            const double snr = effective_snr(sinr, per_block, problem->dft_size, entry->mcs.beta);
            failure += (1 - failure) * ltea_curve_bler(entry, 10 * log10(LTEA_MAX(snr, 1e-30)) +
                                                                  problem->offset_db);
        }
        sum += failure;
    }
    return sum / (double)problem->n_snapshots;
}

ltea_status ltea_mcs_predict(const ltea_mcs_set *set, size_t index,
                             const ltea_adaptation_config *config, const float *sinr, size_t n_sinr,
                             double *bler)
{
    ltea_adaptation_config problem;
    LTEA_TRY(read_problem(set, config, sinr, n_sinr, &problem));
    LTEA_REQUIRE_RANGE(index, 0, set->size - 1);
    LTEA_REQUIRE_POINTER(bler);
    *bler = predict(&set->schemes[index], &problem, sinr, n_sinr);
    return LTEA_OK;
}

static double bits_per_symbol(const scheme *entry)
{
    return (double)entry->mcs.n_bits / (double)entry->mcs.n_elements;
}

ltea_status ltea_mcs_select(const ltea_mcs_set *set, const ltea_adaptation_config *config,
                            const float *sinr, size_t n_sinr, size_t *index)
{
    ltea_adaptation_config problem;
    double limit = 0;
    LTEA_TRY(read_problem(set, config, sinr, n_sinr, &problem));
    LTEA_TRY(ltea_bundled_target(problem.target, problem.n_bundled, &limit));
    LTEA_REQUIRE_POINTER(index);
    double best = 0;
    *index = 0;
    /*
     * A scheme whose rate is below the best throughput so far needs no prediction. Sets usually
     * rise in rate, so the search starts at the top. Until a scheme meets the target, `index`
     * follows the lowest rate.
     */
    for (size_t i = set->size; i-- > 0;) {
        const double rate = bits_per_symbol(&set->schemes[i]);
        const double bler = rate > best ? predict(&set->schemes[i], &problem, sinr, n_sinr) : 1;
        if (bler < limit && (1 - bler) * rate > best) {
            best = (1 - bler) * rate;
            *index = i;
        } else if (best == 0 && rate < bits_per_symbol(&set->schemes[*index])) {
            *index = i;
        }
    }
    return LTEA_OK;
}
