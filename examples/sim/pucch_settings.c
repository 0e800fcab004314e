#include "sim/pucch_settings.h"

#include "common/remarks.h"

#include <math.h>
#include <string.h>

const option pucch_scenario_options[] = {
    HEADING("Antennas and sequences"),
    {"--tx", "N", "transmit antennas, 1 or 2; default 1"},
    HEADING("Other users and interference"),
    {"--users", "N", "of equal mean power, in one resource block; default 1"},
    {"--neighbours", "LIST",
     "the resources of other users, who send the same format and are not counted"},
    {"--neighbour-gains", "LIST", "their powers over ours, in dB; default 0"},
    HEADING("Payload"),
    {"--payload", "BITS",
     "such as 1111: the report, any HARQ-ACK (1, 0, or D for DTX), any SR; default random"},
    {"--interleaver", "none|random", "format 2: a new one for each block; default none"},
    HEADING("Receiver"),
    {"--detector",
     "joint|perfect|ls-averaged|mismatched-ls|mismatched-mmse|noncoherent|error-aware",
     "default joint"},
    {"--decoding", "soft|hard|pairs", "for all detectors but the joint one; default soft"},
    {"--statistics", "estimated|known",
     "the channel's covariance and the noise; default estimated"},
    {"--noise", "unused-codes|pilots|known", "the noise variance alone; default by --statistics"},
    {"--csi-error", "none|independent|common",
     "with the perfect or error-aware detector: spoil the response; default none"},
    {"--rho", "R", "with --csi-error: its power over the noise's; default 1/12"},
    {"--false-alarm", "P", "the DTX threshold; default 0.01, but none (1) for format 2"},
    NEEDS("--neighbour-gains", "--neighbours"),
    NEEDS("--interleaver", "--format 2, 2a or 2b"),
    NEEDS("--decoding", "a --detector other than joint"),
    NEEDS("--csi-error", "--detector perfect or error-aware"),
    NEEDS("--rho", "--csi-error independent or common"),
    {NULL, NULL, NULL},
};

/* The error's power is rho times the noise's. Model (27) has C = 10, as in the paper. */
static void read_response_error(command_line *line, pucch_settings *cell)
{
    ltea_pucch_config *const config = &cell->link.config;
    const unsigned model = option_choice(line, "--csi-error", 0);
    if (model > 0) {
        const float rho = (float)option_number(line, "--rho", 1e-6, 1000, 1.0 / WIDTH);
        cell->common_error = model == 2 ? rho / 1.1F : 0;
        cell->independent_error = rho - cell->common_error;
    }
    if (config->detector == LTEA_PUCCH_ERROR_AWARE) {
        if (model == 0 || config->covariance == NULL) {
            fail("--detector error-aware needs --csi-error and --statistics known");
        }
        check(ltea_pucch_error_model(cell->independent_error, cell->common_error,
                                     cell->error_covariance, COUNT(cell->error_covariance)));
        config->error_covariance = cell->error_covariance;
        config->n_error_covariance = WIDTH * WIDTH;
    }
}

static void read_knowledge(command_line *line, pucch_settings *cell)
{
    ltea_pucch_config *const config = &cell->link.config;
    const bool knows_statistics = option_choice(line, "--statistics", 0) == 1;
    if (knows_statistics) {
        ltea_channel *channel = NULL;
        check(ltea_channel_create(&cell->propagation.channel, &channel));
        check(ltea_channel_covariance(channel, WIDTH, cell->covariance, COUNT(cell->covariance)));
        ltea_channel_destroy(channel);
        config->covariance = cell->covariance;
        config->n_covariance = WIDTH * WIDTH;
        config->doppler_hz = fmin(cell->propagation.channel.doppler_hz, 1000);
    }
    const unsigned noise = option_choice(line, "--noise", knows_statistics ? 2 : 0);
    cell->knows_noise = noise == 2;
    config->noise = noise == 1 ? LTEA_PUCCH_NOISE_PILOTS : LTEA_PUCCH_NOISE_UNUSED_CODES;
    if (noise == 1 &&
        (cell->link.grant.format != LTEA_PUCCH_2 || config->cyclic_prefix != LTEA_CP_NORMAL)) {
        fail("--noise pilots needs two pilots in a slot: --format 2 with --cp normal");
    }
    cell->knows_response =
        config->detector == LTEA_PUCCH_PERFECT || config->detector == LTEA_PUCCH_ERROR_AWARE;
    if (cell->knows_response) {
        read_response_error(line, cell);
    }
}

/* Each sender has an RNTI and a channel of its own. `culprit` is the option that asked for it. */
static pucch_sender *set_sender(pucch_settings *cell, unsigned number, const pucch_link *link,
                                const char *culprit)
{
    pucch_sender *const sender = &cell->senders[number];
    *sender = (pucch_sender){.link = *link, .propagation = cell->propagation};
    sender->link.grant.rnti = (link->grant.rnti + number) % 65536;
    check_for(culprit, ltea_pucch_check(&link->config, &link->grant, link->n_bits));
    return sender;
}

/* Spreads the users evenly over the resources of one block. */
static void read_users(command_line *line, pucch_settings *cell)
{
    const pucch_link *const link = &cell->link;
    const unsigned n_codes = link->config.cyclic_prefix == LTEA_CP_NORMAL ? 3 : 2;
    const unsigned capacity = is_format_2(link->grant.format) ? WIDTH
                              : link->grant.format == LTEA_PUCCH_3
                                  ? 5U - link->grant.shortened
                                  : n_codes * WIDTH / link->grant.delta_shift;
    const unsigned per_user = link->config.n_tx == 1 ? 1 : is_format_2(link->grant.format) ? 4 : 2;
    const bool chooses =
        link->grant.selection != LTEA_PUCCH_SELECTION_NONE || link->grant.sr_occasion;
    cell->n_users = cell->n_senders = option_unsigned(line, "--users", 1, capacity / per_user, 1);
    if (cell->n_users > 1 && (chooses || option_given(line, "--neighbours"))) {
        fail("--users must be 1 with --selection, --sr-resource or --neighbours; list the others "
             "in --neighbours");
    }
    for (unsigned number = 0; number < cell->n_users; number++) {
        pucch_link own = *link;
        own.grant.resource[0] += number * (capacity / cell->n_users);
        own.grant.resource[1] += number * (capacity / cell->n_users);
        set_sender(cell, number, &own, "--users");
    }
}

/* Users on given resources and with given powers, such as those of TS 36.104, annex A.9. */
static void read_neighbours(command_line *line, pucch_settings *cell)
{
    double resources[MAX_USERS - 1];
    double gains_db[MAX_USERS - 1] = {0};
    const size_t n_neighbours =
        option_list(line, "--neighbours", 0, 10000, resources, COUNT(resources));
    if (n_neighbours > 0 && option_given(line, "--neighbour-gains") &&
        option_list(line, "--neighbour-gains", -60, 60, gains_db, COUNT(gains_db)) !=
            n_neighbours) {
        fail("--neighbour-gains needs one value for each of the %zu --neighbours", n_neighbours);
    }
    for (size_t i = 0; i < n_neighbours; i++) {
        if (resources[i] != floor(resources[i])) {
            fail("--neighbours has %g; it must have whole numbers", resources[i]);
        }
        const unsigned first = (unsigned)resources[i];
        const unsigned second = first + 1 + is_format_2(cell->link.grant.format);
        const pucch_link link = plain_link(&cell->link, (const unsigned[]){first, second});
        pucch_sender *const sender = set_sender(cell, cell->n_senders++, &link, "--neighbours");
        sender->gains_db[0] = sender->gains_db[1] = gains_db[i];
        sender->propagation.channel.tx_gains_db = sender->gains_db;
        sender->propagation.channel.n_tx_gains = link.config.n_tx;
    }
}

void read_pucch_settings(command_line *line, pucch_settings *cell)
{
    const char *const payload = option_text(line, "--payload", NULL);
    *cell = (pucch_settings){.has_payload = payload != NULL};
    cell->link = read_pucch_link(line, option_unsigned(line, "--tx", 1, 2, 1),
                                 payload != NULL ? strlen(payload) : 0);
    if (cell->has_payload) {
        read_pucch_payload(line, &cell->link, cell->payload);
    }
    ltea_pucch_config *const config = &cell->link.config;
    const ltea_pucch_format format = cell->link.grant.format;
    cell->propagation =
        read_propagation(line, config->bandwidth, config->cyclic_prefix, config->n_tx);
    config->n_rx = cell->propagation.channel.n_rx;
    config->detector = (ltea_pucch_detector)option_choice(line, "--detector", LTEA_PUCCH_JOINT);
    if (format == LTEA_PUCCH_3 && config->detector >= LTEA_PUCCH_NONCOHERENT) {
        fail("--detector must not be noncoherent or error-aware with --format 3");
    }
    if (config->detector != LTEA_PUCCH_JOINT) {
        config->decoding = (ltea_pucch_decoding)option_choice(line, "--decoding", LTEA_PUCCH_SOFT);
    }
    config->false_alarm = option_number(line, "--false-alarm", 1e-30, 1,
                                        is_format_2(format) ? 1 : config->false_alarm);
    cell->interleaves = is_format_2(format) && option_choice(line, "--interleaver", 0) == 1;
    read_knowledge(line, cell);
    read_users(line, cell);
    read_neighbours(line, cell);
    if (cell->knows_noise && cell->n_senders > 1 && config->detector != LTEA_PUCCH_JOINT) {
        remark("with known noise this --detector ignores the other users, so its errors may rise "
               "with the SNR; --detector joint does not");
    }
}
