/* The other user of transmission mode 5: who it is, what it is sent, and what ours assumes of it.
 */
#ifndef LTEA_SIM_PARTNER_H
#define LTEA_SIM_PARTNER_H

#include "sim/downlink_feedback.h"

extern const option partner_options[];

typedef enum partner_knowledge {
    KNOWN_PARTNER,
    ASSUMED_PARTNER,
    DETECTED_PARTNER
} partner_knowledge;

typedef struct partner_settings {
    /* The cell's UEs, ours among them. With 0, a partner is there without being asked. */
    unsigned pool_size;
    /* With is_absent it is sent nothing, and with has_own_modulation not what ours is sent. */
    bool is_absent, has_own_modulation;
    ltea_modulation modulation;
    partner_knowledge knowledge;
    bool assumed_absent; /* This and the next are for ASSUMED_PARTNER. */
    ltea_modulation assumed_modulation;
} partner_settings;

/* One subframe's other user. */
typedef struct partner {
    bool is_present;
    ltea_pdsch_grant sent, told; /* The second is what our receiver takes it for. */
} partner;

void read_partner(command_line *line, const downlink_air_settings *air,
                  const downlink_feedback_settings *feedback, partner_settings *settings);

/*
 * Pairs a complete grant with the first UE that reports an orthogonal precoder. If there is none,
 * the grant gets the full power. It is left pointing into `found`, unless the receiver is blind.
 */
void find_partner(const partner_settings *settings, downlink_feedback *feedback,
                  const ltea_cell *cell, const struct drop *drop, occasion now,
                  ltea_pdsch_grant *grant, partner *found);

#endif
