#include "sim/partner.h"

#include <lteaphy/precoding.h>

#include <string.h>

enum {
    ABSENT = 4, /* The choice that follows MODULATIONS. */
    MAX_POOL = 1000
};

const option partner_options[] = {
    HEADING("Other users and interference"),
    {"--pool", "N", "mode 5 in fading: the UEs whose reported PMIs are paired; default 20"},
    {"--partner", MODULATIONS "|absent", "mode 5: what the other user is sent; default as ours"},
    HEADING("Receiver"),
    {"--assume", "true|" MODULATIONS "|absent|blind",
     "mode 5: what the receiver takes that to be; default true"},
    NEEDS("--pool", "--mode 5 and a fading --channel, without --pmi"),
    NEEDS("--partner --assume", "--mode 5"),
    {NULL, NULL, NULL},
};

static ltea_modulation modulation_of(unsigned choice)
{
    return choice < ABSENT ? (ltea_modulation)(2 * (choice + 1)) : LTEA_QPSK;
}

void read_partner(command_line *line, const downlink_air_settings *air,
                  const downlink_feedback_settings *feedback, partner_settings *settings)
{
    /* Without fading, all UEs would ask for the same precoder. */
    if (feedback->follows_pmi && air->serving.channel.profile != LTEA_PROFILE_AWGN) {
        settings->pool_size = option_unsigned(line, "--pool", 2, MAX_POOL, 20);
    }
    const unsigned sent = option_choice(line, "--partner", 0);
    settings->has_own_modulation = option_given(line, "--partner");
    settings->is_absent = sent == ABSENT;
    settings->modulation = modulation_of(sent);
    const unsigned assumed = option_choice(line, "--assume", 0);
    settings->knowledge = assumed == 0            ? KNOWN_PARTNER
                          : assumed <= ABSENT + 1 ? ASSUMED_PARTNER
                                                  : DETECTED_PARTNER;
    settings->assumed_absent = assumed == ABSENT + 1;
    settings->assumed_modulation = modulation_of(assumed - 1);
}

/* Two vectors are orthogonal if their chordal distance is 1. The next is 0.97, on four ports. */
static bool are_orthogonal(unsigned n_ports, unsigned pmi, unsigned other_pmi)
{
    ltea_cf32 pair[2 * LTEA_MAX_PORTS];
    double distance = 0;
    check(ltea_codebook_entry(LTEA_CODEBOOK_REL8, n_ports, 1, pmi, pair, n_ports));
    check(ltea_codebook_entry(LTEA_CODEBOOK_REL8, n_ports, 1, other_pmi, pair + n_ports, n_ports));
    check(ltea_chordal_distance(n_ports, 1, pair, 2 * n_ports, &distance));
    return distance > 0.99;
}

void find_partner(const partner_settings *settings, downlink_feedback *feedback,
                  const ltea_cell *cell, const struct drop *drop, occasion now,
                  ltea_pdsch_grant *grant, partner *found)
{
    unsigned pmi = 0;
    while (!are_orthogonal(cell->n_ports, grant->pmi[0], pmi)) {
        pmi++;
    }
    bool is_paired = settings->pool_size == 0;
    for (size_t user = 1; !is_paired && user < settings->pool_size; user++) {
        const unsigned reported = latest_report(feedback, drop, user, now, 1).pmi;
        is_paired = are_orthogonal(cell->n_ports, grant->pmi[0], reported);
        pmi = is_paired ? reported : pmi;
    }
    grant->half_power = is_paired;
    found->is_present = is_paired && !settings->is_absent;

    found->sent = *grant;
    found->sent.rnti = grant->rnti ^ 1;
    memset(found->sent.pmi, (int)pmi, sizeof found->sent.pmi);
    if (settings->has_own_modulation) {
        found->sent.modulation[0] = settings->modulation;
    }
    found->told = found->sent;
    bool is_expected = found->is_present;
    if (settings->knowledge == ASSUMED_PARTNER) {
        found->told.modulation[0] = settings->assumed_modulation;
        is_expected = is_paired && !settings->assumed_absent;
    }
    if (!is_expected) {
        memset(found->told.prb, false, sizeof found->told.prb);
    }
    grant->partner = settings->knowledge != DETECTED_PARTNER ? &found->told : NULL;
}
