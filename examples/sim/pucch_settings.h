/* The options of ltea-sim pucch: who sends, through what, and what the receiver is told. */
#ifndef LTEA_SIM_PUCCH_SETTINGS_H
#define LTEA_SIM_PUCCH_SETTINGS_H

#include "common/pucch_options.h"
#include "sim/propagation.h"

enum {
    MAX_USERS = 36,
    WIDTH = LTEA_PRB_SUBCARRIERS
};

typedef struct pucch_sender {
    pucch_link link;
    propagation_settings propagation;
    double gains_db[2]; /* Of each transmit antenna. */
} pucch_sender;

typedef struct pucch_settings {
    pucch_link link;
    propagation_settings propagation;
    ltea_cf32 covariance[WIDTH * WIDTH], error_covariance[WIDTH * WIDTH];
    float independent_error, common_error; /* Of a given response, over the noise variance. */
    /* The users who are received and counted come first, and then the neighbours, who are not. */
    pucch_sender senders[MAX_USERS];
    unsigned n_users, n_senders;
    uint8_t payload[LTEA_PUCCH_MAX_BITS];
    bool has_payload; /* Otherwise the users send random bits, as the neighbours always do. */
    bool knows_noise, knows_response, interleaves;
} pucch_settings;

extern const option pucch_scenario_options[];

/* The settings point into themselves, so they must stay where they are. */
void read_pucch_settings(command_line *line, pucch_settings *cell);

#endif
