/* The control information (UCI) of a simulated PUSCH: what a user sends, and what went wrong. */
#ifndef LTEA_SIM_CONTROL_H
#define LTEA_SIM_CONTROL_H

#include "common/uci_options.h"

#include <lteaphy/random.h>

typedef struct control_message {
    uint8_t bits[LTEA_MAX_RI_BITS + LTEA_MAX_CQI_BITS]; /* The RI, and then the report. */
} control_message;

/* Sums over the users and carriers of one subframe. */
typedef struct control_errors {
    unsigned n_messages;
    unsigned n_acks_heard; /* HARQ-ACK bits that were read as ACK. */
    unsigned n_wrong_ri;
    unsigned n_wrong_cqi; /* Reports with a wrong bit or length. */
} control_errors;

/*
 * Draws a message, and puts it after the blocks in a grant's payload. As in the tests of TS 36.104,
 * every HARQ-ACK bit is ACK. Returns the length of the payload.
 */
size_t draw_control(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                    ltea_random *random, control_message *message, uint8_t *payload);

/* Adds one user's outcome. */
void judge_control(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                   const control_message *message, const uint8_t *decoded,
                   const ltea_pusch_result *result, control_errors *errors);

#endif
