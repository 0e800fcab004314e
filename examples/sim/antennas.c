#include "sim/antennas.h"

#include <math.h>

enum {
    EXPONENTIAL = LTEA_CORRELATION_HIGH + 1,
    DUAL_POLARISED,
    OWN
};

const option antenna_options[] = {
    HEADING("Antenna correlation"),
    {"--correlation", "low|medium|high|exponential|dual|own",
     "between antennas; dual is polarised pairs; default low, which is none"},
    {"--rx-correlation", "LIST",
     "exponential or dual: of neighbours; own: the real matrix, by rows; default none"},
    {"--tx-correlation", "LIST", "likewise"},
    {"--xpd", "RATIO", "dual: cross-polar over co-polar power, linear; default 1"},
    {"--polar-correlation", "R", "dual: between the two slants; default 0.2"},
    {"--imbalance", "DB", "weaken transmit antennas 2 and 4, at the same mean gain; default 0"},
    NEEDS("--rx-correlation --tx-correlation", "--correlation exponential, dual or own"),
    NEEDS("--xpd --polar-correlation", "--correlation dual"),
    NEEDS("--imbalance", "--tx 2 or 4"),
    {NULL, NULL, NULL},
};

static void read_matrix(command_line *line, const char *name, size_t order, ltea_cf32 *matrix)
{
    double values[LTEA_MAX_RX * LTEA_MAX_RX] = {0};
    for (size_t i = 0; i < order; i++) {
        values[i * order + i] = 1;
    }
    if (option_given(line, name) &&
        option_list(line, name, -1, 1, values, COUNT(values)) != order * order) {
        fail("%s must have %zu numbers, for %zu antennas", name, order * order, order);
    }
    for (size_t i = 0; i < order * order; i++) {
        matrix[i] = (ltea_cf32){(float)values[i], 0};
    }
}

static ltea_status read_model(command_line *line, unsigned model, unsigned n_rx, unsigned n_tx,
                              ltea_cf32 *correlation)
{
    if (model < EXPONENTIAL) {
        return ltea_correlation_3gpp(n_rx, n_tx, (ltea_correlation_level)model, correlation,
                                     MAX_CORRELATION_VALUES);
    }
    if (model == OWN) {
        ltea_cf32 rx[LTEA_MAX_RX * LTEA_MAX_RX];
        ltea_cf32 tx[LTEA_MAX_TX * LTEA_MAX_TX];
        read_matrix(line, "--rx-correlation", n_rx, rx);
        read_matrix(line, "--tx-correlation", n_tx, tx);
        return ltea_correlation_kronecker(n_rx, n_tx, rx, n_rx * n_rx, tx, n_tx * n_tx, correlation,
                                          MAX_CORRELATION_VALUES);
    }
    const double rx = option_number(line, "--rx-correlation", 0, 1, 0);
    const double tx = option_number(line, "--tx-correlation", 0, 1, 0);
    if (model == EXPONENTIAL) {
        return ltea_correlation_exponential(n_rx, n_tx, rx, tx, correlation,
                                            MAX_CORRELATION_VALUES);
    }
    return ltea_correlation_dual_polarized(n_rx, n_tx, option_number(line, "--xpd", 0, 1, 1),
                                           option_number(line, "--polar-correlation", 0, 1, 0.2),
                                           rx, tx, correlation, MAX_CORRELATION_VALUES);
}

void read_antennas(command_line *line, ltea_channel_config *channel, antenna_arrays *arrays)
{
    const unsigned model = option_choice(line, "--correlation", LTEA_CORRELATION_LOW);
    if (model != LTEA_CORRELATION_LOW) {
        if (channel->profile == LTEA_PROFILE_AWGN) {
            fail("--correlation needs a fading --channel");
        }
        check_for("--correlation",
                  read_model(line, model, channel->n_rx, channel->n_tx, arrays->correlation));
        channel->correlation = arrays->correlation;
        channel->n_correlation = channel->n_rx * channel->n_tx * channel->n_rx * channel->n_tx;
    }
    const double imbalance_db =
        channel->n_tx > 1 ? option_number(line, "--imbalance", 0, 60, 0) : 0;
    const double mean_db = 10 * log10((1 + pow(10, -imbalance_db / 10)) / 2);
    for (size_t tx = 0; tx < channel->n_tx; tx++) {
        arrays->tx_gains_db[tx] = -(double)(tx % 2) * imbalance_db - mean_db;
    }
    channel->tx_gains_db = arrays->tx_gains_db;
    channel->n_tx_gains = channel->n_tx;
}
