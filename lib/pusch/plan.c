/* Checks the grants of a subframe, and derives what both ends need from them. */
#include "pusch/plan.h"

#include "base/scalar.h"
#include "base/structs.h"
#include "pusch/antennas.h"
#include "pusch/uci_plan.h"
#include "standard/frame.h"

const ltea_pusch_grant ltea_pusch_default_grant = {
    .n_prb = 1,
    .prb_start_slot1 = LTEA_NO_HOPPING,
    .modulation = {LTEA_QPSK, LTEA_QPSK},
    .scrambling = true,
    .n_layers = 1,
};

ltea_status ltea_pusch_check_modulation(ltea_modulation modulation)
{
    LTEA_REQUIRE(modulation != LTEA_BPSK, "modulation is BPSK; PUSCH takes QPSK to 256QAM");
    return ltea_check_modulation(modulation);
}

static ltea_status read_grant(const ltea_pusch_grant *grant, ltea_pusch_grant *copy)
{
    LTEA_STRUCT_READ(ltea_pusch_grant, given, grant, ltea_pusch_default_grant);
    LTEA_REQUIRE_RANGE(given.cell_id, 0, LTEA_MAX_CELL_ID);
    LTEA_REQUIRE_RANGE(given.rnti, 0, UINT16_MAX);
    LTEA_REQUIRE_RANGE(given.subframe, 0, 9);
    LTEA_REQUIRE_RANGE(given.cyclic_shift, 0, 7);
    LTEA_REQUIRE_RANGE(given.dci_cyclic_shift, 0, 7);
    LTEA_REQUIRE_RANGE(given.delta_ss, 0, 29);
    LTEA_REQUIRE_RANGE(given.waveform, LTEA_WAVEFORM_SCFDM, LTEA_WAVEFORM_OFDM);
    *copy = given;
    return LTEA_OK;
}

/* Starts a plan with its first user's allocation. That user's antennas are not yet checked. */
static ltea_status start_plan(const pusch_setup *setup, const ltea_pusch_grant *grant,
                              unsigned n_tx, pusch_plan *plan)
{
    *plan = (pusch_plan){.setup = setup, .users[0].n_tx = n_tx, .n_users = 1, .n_antennas = n_tx};
    const ltea_pusch_grant *const own = &plan->users->grant;
    LTEA_TRY(read_grant(grant, &plan->users->grant));
    LTEA_TRY(ltea_pusch_place(own, plan));
    plan->layers.n_symbols = plan->n_data_symbols;
    plan->layers.n_layers = own->n_layers;
    plan->layers.width = plan->width;
    if (own->waveform == LTEA_WAVEFORM_SCFDM) {
        plan->layers.dft_size = plan->width / (own->diversity == LTEA_DIVERSITY_FS_STC ? 2 : 1);
    }
    return LTEA_OK;
}

static bool has_same_resources(const pusch_plan *plan, const pusch_plan *other)
{
    return other->width == plan->width && other->spacing == plan->spacing &&
           other->n_data_symbols == plan->n_data_symbols &&
           other->users->grant.waveform == plan->users->grant.waveform &&
           memcmp(other->clusters, plan->clusters, sizeof plan->clusters) == 0 &&
           memcmp(other->offsets, plan->offsets, sizeof plan->offsets) == 0;
}

/* `name` is what the host calls this user. */
static ltea_status add_user(const char *name, const ltea_pusch_grant *grant, unsigned n_tx,
                            pusch_plan *plan)
{
    pusch_plan alone;
    LTEA_TRY(start_plan(plan->setup, grant, n_tx, &alone));
    LTEA_TRY(ltea_pusch_check_antennas(&alone, alone.users));
    LTEA_REQUIRE(has_same_resources(plan, &alone),
                 "%s must have the same resource blocks, symbols and waveform", name);
    const size_t n_layers = plan->layers.n_layers + alone.layers.n_layers;
    LTEA_REQUIRE(n_layers <= LTEA_MAX_LAYERS,
                 "the users' n_layers add up to %zu or more; the limit is %d", n_layers,
                 LTEA_MAX_LAYERS);
    plan->users[plan->n_users++] = (user_plan){.grant = alone.users->grant,
                                               .n_tx = n_tx,
                                               .first_layer = plan->layers.n_layers,
                                               .first_antenna = plan->n_antennas};
    plan->layers.n_layers = n_layers;
    plan->n_antennas += n_tx;
    return LTEA_OK;
}

static ltea_status add_codeword(const user_plan *user, unsigned index, pusch_plan *plan)
{
    const ltea_pusch_grant *const grant = &user->grant;
    const size_t n_bits = user->uci.without_data ? 0 : grant->n_bits[index];
    const size_t max_bits = plan->setup->capacity.transport.max_bits;
    LTEA_TRY(ltea_pusch_check_modulation(grant->modulation[index]));
    LTEA_REQUIRE((n_bits >= 1 || user->uci.without_data) && n_bits <= max_bits,
                 "n_bits[%u] is %zu; it must be from 1 to %zu", index, n_bits, max_bits);
    LTEA_REQUIRE(grant->rv[index] <= 3, "rv[%u] is %u; it must be from 0 to 3", index,
                 grant->rv[index]);
    LTEA_REQUIRE(grant->rearrangement[index] <= 7,
                 "rearrangement[%u] is %u; it must be from 0 to 7", index,
                 grant->rearrangement[index]);
    layer_plan *const layers = &plan->layers;
    const unsigned n_layers = layers_of(grant, index);
    const size_t n_sent_bits =
        n_layers * plan->n_data_symbols * plan->width * grant->modulation[index];
    const codeword_plan word = {
        .format =
            {
                .size = sizeof word.format,
                .n_bits = n_bits,
                .n_coded_bits = n_sent_bits,
                .modulation = grant->modulation[index],
                .n_layers = n_layers,
                .rv = grant->rv[index],
                .n_data_symbols = 1,
            },
        .n_sent_bits = n_sent_bits,
        /* On OFDM the interleaver would confine each code block to a part of the band. */
        .n_columns = layers->dft_size > 0 ? plan->n_data_symbols : 1,
        .systematic_priority = grant->systematic_priority,
        .rearrangement = grant->rearrangement[index],
        .scrambled = grant->scrambling,
        /* TS 36.211, 5.3.1 */
        .scrambling_seed = grant->rnti << 14 | index << 13 | grant->subframe << 9 | grant->cell_id,
        .first_layer = user->first_layer + index * layers_of(grant, 0),
        .first_bit = layers->n_coded_bits,
        .n_bytes = divide_up(n_bits, 8),
    };
    layers->codewords[layers->n_codewords++] = word;
    layers->n_coded_bits += n_sent_bits;
    return LTEA_OK;
}

static ltea_status add_codewords(pusch_plan *plan)
{
    const ltea_pusch_config *const config = &plan->setup->config;
    for (user_plan *user = plan->users; user < plan->users + plan->n_users; user++) {
        user->first_codeword = plan->layers.n_codewords;
        LTEA_TRY(
            ltea_check_uplink_subframe(config->duplex, config->tdd_config, user->grant.subframe));
        LTEA_TRY(ltea_uci_read(user));
        for (unsigned index = 0; index < count_codewords(&user->grant); index++) {
            LTEA_TRY(add_codeword(user, index, plan));
        }
        LTEA_TRY(ltea_uci_plan(plan, user));
    }
    return LTEA_OK;
}

ltea_status ltea_pusch_plan_layers(const pusch_setup *setup, const ltea_pusch_grant *grant,
                                   pusch_plan *plan)
{
    LTEA_TRY(start_plan(setup, grant, setup->config.n_tx, plan));
    LTEA_TRY(ltea_pusch_check_antennas(plan, plan->users));
    const ltea_pusch_grant *const own = &plan->users->grant;
    if (own->partner == NULL) {
        return LTEA_OK;
    }
    LTEA_REQUIRE(setup->config.n_tx == 1 && !own->antenna_pilots,
                 "partner needs an n_tx of 1, and no antenna_pilots");
    return add_user("partner", own->partner, 1, plan);
}

ltea_status ltea_pusch_plan(const pusch_setup *setup, const ltea_pusch_grant *grant,
                            pusch_plan *plan)
{
    LTEA_TRY(ltea_pusch_plan_layers(setup, grant, plan));
    LTEA_TRY(add_codewords(plan));
    LTEA_REQUIRE(plan->n_users == 1 || !carries_uci(plan),
                 "uci cannot be combined with a partner; use ltea_pusch_receive_users()");
    return LTEA_OK;
}

ltea_status ltea_pusch_plan_user_layers(const pusch_setup *setup,
                                        const ltea_pusch_grant *const *grants, const unsigned *n_tx,
                                        size_t n_users, pusch_plan *plan)
{
    LTEA_TRY(start_plan(setup, grants[0], n_tx[0], plan));
    LTEA_TRY(ltea_pusch_check_antennas(plan, plan->users));
    for (size_t i = 1; i < n_users; i++) {
        LTEA_TRY(add_user("each user", grants[i], n_tx[i], plan));
    }
    for (size_t i = 0; i < n_users; i++) {
        const ltea_pusch_grant *const grant = &plan->users[i].grant;
        LTEA_REQUIRE(grant->partner == NULL, "users[%zu] has a partner; list it as a user instead",
                     i);
        LTEA_REQUIRE(
            n_users == 1 || (!grant->antenna_pilots && grant->diversity == LTEA_DIVERSITY_NONE),
            "users[%zu] has antenna_pilots or diversity, which only a lone user may have", i);
    }
    return LTEA_OK;
}

ltea_status ltea_pusch_plan_users(const pusch_setup *setup, const ltea_pusch_grant *const *grants,
                                  const unsigned *n_tx, size_t n_users, pusch_plan *plan)
{
    LTEA_TRY(ltea_pusch_plan_user_layers(setup, grants, n_tx, n_users, plan));
    return add_codewords(plan);
}

ltea_status ltea_pusch_plan_sounding(const pusch_setup *setup, const ltea_pusch_grant *grant,
                                     pusch_plan *plan)
{
    LTEA_TRY(start_plan(setup, grant, setup->config.n_tx, plan));
    plan->users->grant.antenna_pilots = true;
    return LTEA_OK;
}
