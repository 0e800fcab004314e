/* What a grant says about the antennas: rank, precoders, diversity code and pilots. */
#include "core/check.h"
#include "core/scalar.h"
#include "pusch/plan.h"

#include <lteaphy/sequence.h>

static ltea_status check_diversity(const pusch_setup *setup, const ltea_pusch_grant *grant)
{
    LTEA_REQUIRE_RANGE(grant->diversity, LTEA_DIVERSITY_NONE, LTEA_DIVERSITY_SFBC);
    const unsigned needed = ltea_diversity_antennas(grant->diversity);
    LTEA_REQUIRE(needed == setup->config.n_tx, "diversity needs %u transmit antennas; n_tx is %u",
                 needed, setup->config.n_tx);
    LTEA_REQUIRE(grant->n_layers == 1, "n_layers is %u; with diversity it must be 1",
                 grant->n_layers);
    LTEA_REQUIRE(grant->precoders == NULL, "precoders cannot be combined with diversity");
    LTEA_REQUIRE(setup->config.equalization == LTEA_EQUALIZATION_MMSE,
                 "equalization must be MMSE with diversity");
    return LTEA_OK;
}

static ltea_status check_groups(const char *name, size_t n_groups, size_t width)
{
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, width % n_groups == 0,
                      "%s gives %zu groups; they must divide the %zu subcarriers", name, n_groups,
                      width);
    return LTEA_OK;
}

ltea_status ltea_pusch_check_antennas(const pusch_setup *setup, const pusch_plan *plan)
{
    const ltea_pusch_grant *const grant = &plan->grant;
    const size_t n_tx = setup->config.n_tx;
    LTEA_REQUIRE(grant->n_layers >= 1 && grant->n_layers <= n_tx,
                 "n_layers is %u; it must be from 1 to n_tx, which is %zu", grant->n_layers, n_tx);
    LTEA_REQUIRE(!grant->single_codeword || grant->n_layers <= 2,
                 "single_codeword takes at most 2 layers; n_layers is %u", grant->n_layers);
    if (grant->diversity != LTEA_DIVERSITY_NONE) {
        LTEA_TRY(check_diversity(setup, grant));
    }
    if (grant->precoders != NULL) {
        const ltea_cf32 *const precoders = grant->precoders;
        const size_t n_precoders = grant->n_precoders;
        LTEA_REQUIRE(n_tx > 1, "precoders need several antennas; n_tx is 1");
        LTEA_REQUIRE_BLOCKS(precoders, n_precoders, n_tx * grant->n_layers);
        LTEA_TRY(check_groups("n_precoders", n_precoders / n_tx / grant->n_layers, plan->width));
    }
    return LTEA_OK;
}

ltea_status ltea_pusch_check_covariances(const pusch_setup *setup, const pusch_plan *plan,
                                         const ltea_cf32 *covariances, size_t n_covariances)
{
    const size_t n_cells = setup->config.n_rx * setup->config.n_rx;
    LTEA_REQUIRE_BLOCKS(covariances, n_covariances, n_cells);
    const size_t n_groups = n_covariances / n_cells;
    return n_groups == LTEA_SLOTS * plan->width
               ? LTEA_OK
               : check_groups("n_covariances", n_groups, plan->width);
}

void ltea_pusch_precoding(const pusch_setup *setup, const pusch_plan *plan, precoding *how)
{
    const ltea_pusch_grant *const grant = &plan->grant;
    const size_t per_group = setup->config.n_tx * grant->n_layers;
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
        .n_tx = setup->config.n_tx,
        .n_rx = setup->config.n_rx,
        .n_layers = grant->n_layers,
        .n_subcarriers = plan->width,
        .n_groups = how->n_values / per_group,
    };
}

ltea_diversity_config ltea_pusch_diversity(const pusch_setup *setup, const pusch_plan *plan,
                                           size_t first)
{
    ltea_diversity_config code;
    (void)ltea_diversity_config_init(&code, sizeof code);
    code.scheme = plan->grant.diversity;
    code.n_subcarriers = plan->width;
    code.n_symbols = LTEA_MIN(plan->n_data_symbols - first, (size_t)DIVERSITY_SYMBOLS);
    code.n_rx = setup->config.n_rx;
    code.waveform = plan->grant.waveform;
    code.assume_constant = plan->grant.assume_constant;
    return code;
}

static ltea_status user_pilots(const pusch_setup *setup, const ltea_pusch_grant *grant,
                               unsigned n_layers, ltea_cf32 *pilots)
{
    const ltea_dmrs_config dmrs = {
        .size = sizeof dmrs,
        .cyclic_prefix = setup->config.cyclic_prefix,
        .cell_id = grant->cell_id,
        .subframe = grant->subframe,
        .n_prb = grant->n_prb,
        .n_layers = n_layers,
        .cyclic_shift = grant->cyclic_shift,
        .dci_cyclic_shift = grant->dci_cyclic_shift,
        .delta_ss = grant->delta_ss,
        .group_hopping = grant->group_hopping,
        .sequence_hopping = grant->sequence_hopping,
        .cover_code = grant->cover_code,
    };
    return ltea_dmrs_generate(&dmrs, pilots,
                              n_layers * LTEA_SLOTS * grant->n_prb * LTEA_PRB_SUBCARRIERS);
}

ltea_status ltea_pusch_pilots(const pusch_setup *setup, const pusch_plan *plan, ltea_cf32 *pilots)
{
    if (plan->grant.partner == NULL) {
        return user_pilots(setup, &plan->grant, count_pilot_layers(setup, plan), pilots);
    }
    LTEA_TRY(user_pilots(setup, &plan->grant, 1, pilots));
    return user_pilots(setup, &plan->partner, 1, pilots + LTEA_SLOTS * plan->width);
}
