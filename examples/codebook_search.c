/* Picks the rank and the precoder for a 4 x 4 channel, at several SNRs. */
#include <lteaphy/lteaphy.h>

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    N_ANTENNAS = 4,
    N_SUBCARRIERS = 1,
    N_GAINS = N_ANTENNAS * N_ANTENNAS * N_SUBCARRIERS
};

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

int main(void)
{
    ltea_cf32 channel[N_GAINS];
    ltea_random *random = NULL;
    check(ltea_random_create(1, 0, &random));
    check(ltea_random_gaussian(random, 1, channel, N_GAINS));
    ltea_random_destroy(random);

    ltea_precoding_config config;
    check(ltea_precoding_config_init(&config, sizeof config));
    config.n_tx = config.n_rx = config.n_layers = N_ANTENNAS;
    config.n_subcarriers = N_SUBCARRIERS;
    config.selection = LTEA_SELECTION_RATE;
    for (int snr_db = -10; snr_db <= 40; snr_db += 10) {
        unsigned index = 0;
        unsigned rank = 0;
        double capacity = 0;
        config.noise_variance = powf(10, (float)-snr_db / 10);
        check(ltea_rank_select(&config, LTEA_CODEBOOK_REL10, channel, N_GAINS, &index, 1, &rank));
        check(ltea_mimo_capacity(&config, true, channel, N_GAINS, &capacity));
        printf("%3d dB: rank %u, precoder %2u; the capacity is %.1f bits\n", snr_db, rank, index,
               capacity);
    }
    return 0;
}
