/*
 * What a scheduler needs to know about its users: the Shannon rate of their subcarriers, and the
 * proportional-fair (PF) metric, which is a rate over the user's average throughput.
 */
#include "base/check.h"
#include "base/scalar.h"
#include "dsp/sinr.h"

#include <lteaphy/scheduling.h>

#include <float.h>

ltea_status ltea_fair_metrics(const float *rates, size_t n_rates, const float *averages,
                              size_t n_users, float *metrics, size_t n_metrics)
{
    LTEA_REQUIRE_RANGE(n_users, 1, LTEA_MAX_USERS);
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, n_rates % n_users == 0,
                      "n_rates is %zu; it must be a multiple of n_users, %zu", n_rates, n_users);
    LTEA_TRY(ltea_check_ratios("rates", rates, n_rates));
    LTEA_TRY(ltea_check_ratios("averages", averages, n_users));
    LTEA_REQUIRE_OUTPUT(metrics, n_metrics, n_rates);
    /* The averages are copied, because the metrics may be written over them. */
    float saved_averages[LTEA_MAX_USERS];
    memcpy(saved_averages, averages, n_users * sizeof *saved_averages);
    for (size_t i = 0; i < n_rates; i++) {
        /* The tiny term gives a user whose average is 0 a large but finite metric. */
        const double metric = rates[i] / (saved_averages[i / (n_rates / n_users)] + 1e-20);
        metrics[i] = (float)LTEA_MIN(metric, FLT_MAX);
    }
    return LTEA_OK;
}

ltea_status ltea_fair_update(double window, const float *served, size_t n_served, float *averages,
                             size_t n_users)
{
    LTEA_REQUIRE_RANGE(n_users, 1, LTEA_MAX_USERS);
    LTEA_REQUIRE_RANGE(window, 1, 1e6);
    LTEA_REQUIRE_INPUT(served, n_served, n_users);
    LTEA_TRY(ltea_check_ratios("served", served, n_users));
    LTEA_TRY(ltea_check_ratios("averages", averages, n_users));
    for (size_t user = 0; user < n_users; user++) {
        averages[user] += (float)((served[user] - averages[user]) / window);
    }
    return LTEA_OK;
}

ltea_status ltea_achievable_rate(ltea_waveform waveform, const float *snr, size_t n_snr,
                                 double *bits)
{
    LTEA_REQUIRE_RANGE(waveform, LTEA_WAVEFORM_SCFDM, LTEA_WAVEFORM_OFDM);
    LTEA_TRY(ltea_check_ratios("snr", snr, n_snr));
    LTEA_REQUIRE_POINTER(bits);
    *bits = 0;
    if (waveform == LTEA_WAVEFORM_SCFDM && n_snr > 0) {
        *bits = (double)n_snr * log2(1 + ltea_despread_sinr(snr, n_snr));
    }
    for (size_t k = 0; waveform == LTEA_WAVEFORM_OFDM && k < n_snr; k++) {
        *bits += log2(1 + (double)snr[k]);
    }
    return LTEA_OK;
}
