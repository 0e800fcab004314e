#include "pusch/antennas.h"

#include "base/check.h"
#include "base/scalar.h"

#include <lteaphy/sequence.h>

static ltea_status check_diversity(const pusch_setup *setup, const user_plan *user)
{
    const ltea_pusch_grant *const grant = &user->grant;
    LTEA_REQUIRE_RANGE(grant->diversity, LTEA_DIVERSITY_NONE, LTEA_DIVERSITY_SFBC);
    const unsigned needed = ltea_diversity_antennas(grant->diversity);
    LTEA_REQUIRE(needed == user->n_tx, "diversity needs %u transmit antennas; n_tx is %u", needed,
                 user->n_tx);
    LTEA_REQUIRE(grant->n_layers == 1, "n_layers is %u; with diversity it must be 1",
                 grant->n_layers);
    LTEA_REQUIRE(grant->precoders == NULL, "precoders cannot be combined with diversity");
    LTEA_REQUIRE(setup->config.equalization == LTEA_EQUALIZATION_MMSE,
                 "equalization must be MMSE with diversity");
    return LTEA_OK;
}

ltea_status ltea_pusch_check_groups(const char *name, size_t n_groups, size_t width)
{
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, width % n_groups == 0,
                      "%s gives %zu groups; they must divide the %zu subcarriers", name, n_groups,
                      width);
    return LTEA_OK;
}

ltea_status ltea_pusch_check_antennas(const pusch_plan *plan, const user_plan *user)
{
    const ltea_pusch_grant *const grant = &user->grant;
    const size_t n_tx = user->n_tx;
    LTEA_REQUIRE(grant->n_layers >= 1 && grant->n_layers <= n_tx,
                 "n_layers is %u; it must be from 1 to n_tx, which is %zu", grant->n_layers, n_tx);
    LTEA_REQUIRE(!grant->single_codeword || grant->n_layers <= 2,
                 "single_codeword takes at most 2 layers; n_layers is %u", grant->n_layers);
    LTEA_REQUIRE_RANGE(grant->layer_mixing, LTEA_MIXING_NONE, LTEA_MIXING_DATA_SYMBOLS);
    LTEA_REQUIRE(grant->layer_mixing == LTEA_MIXING_NONE ||
                     plan->setup->config.detection != LTEA_DETECTION_ML,
                 "layer_mixing cannot be combined with ML detection");
    if (grant->diversity != LTEA_DIVERSITY_NONE) {
        LTEA_TRY(check_diversity(plan->setup, user));
    }
    if (grant->precoders != NULL) {
        const ltea_cf32 *const precoders = grant->precoders;
        const size_t n_precoders = grant->n_precoders;
        LTEA_REQUIRE(n_tx > 1, "precoders need several antennas; n_tx is 1");
        LTEA_REQUIRE_BLOCKS(precoders, n_precoders, n_tx * grant->n_layers);
        LTEA_TRY(ltea_pusch_check_groups("n_precoders", n_precoders / n_tx / grant->n_layers,
                                         plan->width));
    }
    return LTEA_OK;
}

void ltea_pusch_precoding(const pusch_plan *plan, const user_plan *user, precoding *how)
{
    const ltea_pusch_grant *const grant = &user->grant;
    const size_t per_group = user->n_tx * grant->n_layers;
    *how = (precoding){.matrices = grant->precoders, .n_values = grant->n_precoders};
    if (grant->precoders == NULL) {
        how->matrices = how->identity;
        how->n_values = per_group;
        for (size_t layer = 0; layer < grant->n_layers; layer++) {
            how->identity[layer * grant->n_layers + layer].re = 1 / sqrtf((float)grant->n_layers);
        }
    }
    how->shape = (ltea_precoding_config){
        .size = sizeof how->shape,
        .n_tx = user->n_tx,
        .n_rx = plan->setup->config.n_rx,
        .n_layers = grant->n_layers,
        .n_subcarriers = plan->width,
        .n_groups = how->n_values / per_group,
    };
}

ltea_diversity_config ltea_pusch_diversity(const pusch_plan *plan, size_t first)
{
    ltea_diversity_config code;
    (void)ltea_diversity_config_init(&code, sizeof code);
    code.scheme = plan->users->grant.diversity;
    code.n_subcarriers = plan->width;
    code.n_symbols = LTEA_MIN(plan->n_data_symbols - first, (size_t)DIVERSITY_SYMBOLS);
    code.n_rx = plan->setup->config.n_rx;
    code.waveform = plan->users->grant.waveform;
    code.assume_constant = plan->users->grant.assume_constant;
    return code;
}

static ltea_status user_pilots(const pusch_plan *plan, const user_plan *user, ltea_cf32 *pilots)
{
    const ltea_pusch_grant *const grant = &user->grant;
    const ltea_dmrs_config dmrs = {
        .size = sizeof dmrs,
        .cyclic_prefix = plan->setup->config.cyclic_prefix,
        .cell_id = grant->cell_id,
        .subframe = grant->subframe,
        .n_prb = grant->n_prb,
        .n_layers = pilots_are_per_antenna(plan) ? user->n_tx : grant->n_layers,
        .cyclic_shift = grant->cyclic_shift,
        .dci_cyclic_shift = grant->dci_cyclic_shift,
        .delta_ss = grant->delta_ss,
        .group_hopping = grant->group_hopping,
        .sequence_hopping = grant->sequence_hopping,
        /* TS 36.211, 5.5.2.1.1: only DCI format 0, which grants one port, can go without it. */
        .cover_code = grant->cover_code || user->n_tx > 1,
    };
    return ltea_dmrs_generate(&dmrs, pilots, (size_t)dmrs.n_layers * LTEA_SLOTS * plan->width);
}

ltea_status ltea_pusch_pilots(const pusch_plan *plan, ltea_cf32 *pilots)
{
    for (const user_plan *user = plan->users; user < plan->users + plan->n_users; user++) {
        LTEA_TRY(user_pilots(plan, user, pilots + user->first_layer * LTEA_SLOTS * plan->width));
    }
    return LTEA_OK;
}
