/*
 * A system simulator's use of the library, with no signals: four users share a carrier by
 * proportional-fair scheduling, and each gets the MCS that its resource blocks will carry.
 */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    N_USERS = 4,
    N_PRB = 25,
    N_METRICS = N_USERS * N_PRB
};

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

/* Returns the bits that the user is sent. One SINR stands for each resource block. */
static size_t adapt(const float *sinr, unsigned n_prb)
{
    ltea_mcs_set *set = NULL;
    ltea_adaptation_config config;
    ltea_mcs mcs;
    size_t index = 0;
    double bler = 0;
    check(ltea_mcs_set_create(&set));
    check(ltea_mcs_set_add_family(set, LTEA_MCS_FAMILY_64QAM, n_prb, 1, 12));
    check(ltea_adaptation_config_init(&config, sizeof config));
    check(ltea_mcs_init(&mcs, sizeof mcs));
    check(ltea_mcs_select(set, &config, sinr, n_prb, &index));
    check(ltea_mcs_predict(set, index, &config, sinr, n_prb, &bler));
    check(ltea_mcs_set_get(set, index, &mcs));
    printf("  %2u PRB at MCS %2zu (BLER %.2f)", n_prb, index, bler);
    ltea_mcs_set_destroy(set);
    return mcs.n_bits;
}

int main(void)
{
    float averages[N_USERS] = {0};
    ltea_random *random = NULL;
    check(ltea_random_create(1, 0, &random));
    for (unsigned subframe = 0; subframe < 5; subframe++) {
        float sinr[N_METRICS], metrics[N_METRICS], served[N_USERS] = {0};
        unsigned owners[N_PRB];
        check(ltea_random_uniform(random, sinr, N_METRICS));
        for (size_t i = 0; i < N_METRICS; i++) {
            double bits = 0;
            sinr[i] *= (float)(10 << i / N_PRB);
            check(ltea_achievable_rate(LTEA_WAVEFORM_SCFDM, &sinr[i], 1, &bits));
            metrics[i] = (float)bits;
        }
        check(ltea_fair_metrics(metrics, N_METRICS, averages, N_USERS, metrics, N_METRICS));
        check(ltea_schedule(LTEA_SCHEDULER_EXPANSION, subframe, metrics, N_METRICS, owners, N_PRB));
        for (unsigned first = 0, end = 1; first < N_PRB; end++) {
            if (end == N_PRB || owners[end] != owners[first]) {
                served[owners[first]] =
                    (float)adapt(&sinr[owners[first] * N_PRB + first], end - first);
                first = end;
            }
        }
        check(ltea_fair_update(10, served, N_USERS, averages, N_USERS));
        putchar('\n');
    }
    ltea_random_destroy(random);
    return 0;
}
