/* Helps a host to fill in a grant. */
#include "base/structs.h"
#include "pusch/plan.h"

ltea_status ltea_pusch_grant_init(ltea_pusch_grant *grant, size_t size)
{
    return LTEA_STRUCT_INIT(grant, size, ltea_pusch_default_grant);
}

unsigned ltea_pusch_codewords(const ltea_pusch_grant *grant)
{
    ltea_pusch_grant given = ltea_pusch_default_grant;
    if (grant == NULL || ltea_struct_read("grant", grant, &given, sizeof given) != LTEA_OK) {
        return 0;
    }
    return given.partner != NULL ? 2 : count_codewords(&given);
}

ltea_status ltea_pusch_grant_set_mcs(ltea_pusch_grant *grant, unsigned codeword,
                                     ltea_mcs_table table, unsigned mcs)
{
    LTEA_STRUCT_READ(ltea_pusch_grant, changed, grant, ltea_pusch_default_grant);
    LTEA_REQUIRE_RANGE(codeword, 0, LTEA_MAX_CODEWORDS - 1);
    LTEA_REQUIRE_FIELD(grant, changed, n_bits[codeword]);
    LTEA_REQUIRE_FIELD(grant, changed, modulation[codeword]);
    LTEA_TRY(ltea_check_prb_count(changed.n_prb));
    unsigned tbs_index = 0;
    LTEA_TRY(ltea_mcs_lookup(table, mcs, &changed.modulation[codeword], &tbs_index));
    LTEA_TRY(ltea_tbs_lookup(tbs_index, changed.n_prb, layers_of(&changed, codeword),
                             &changed.n_bits[codeword]));
    LTEA_STRUCT_WRITE(grant, changed);
    return LTEA_OK;
}

ltea_status ltea_pusch_grant_set_frc(ltea_pusch_grant *grant, const char *name)
{
    LTEA_STRUCT_READ(ltea_pusch_grant, changed, grant, ltea_pusch_default_grant);
    LTEA_REQUIRE_FIELD(grant, changed, n_prb);
    LTEA_REQUIRE_FIELD(grant, changed, n_bits);
    LTEA_REQUIRE_FIELD(grant, changed, modulation);
    ltea_cyclic_prefix intended;
    LTEA_TRY(ltea_frc_lookup(name, &changed.n_prb, &changed.modulation[0], &changed.n_bits[0],
                             &intended));
    changed.modulation[1] = changed.modulation[0];
    changed.n_bits[1] = changed.n_bits[0];
    LTEA_STRUCT_WRITE(grant, changed);
    return LTEA_OK;
}

ltea_status ltea_pusch_grant_set_rate(ltea_pusch_grant *grant, const ltea_pusch_config *config,
                                      unsigned codeword, ltea_modulation modulation,
                                      double code_rate)
{
    LTEA_STRUCT_READ(ltea_pusch_grant, changed, grant, ltea_pusch_default_grant);
    LTEA_REQUIRE_RANGE(codeword, 0, LTEA_MAX_CODEWORDS - 1);
    LTEA_REQUIRE_FIELD(grant, changed, n_bits[codeword]);
    LTEA_REQUIRE_FIELD(grant, changed, modulation[codeword]);
    LTEA_TRY(ltea_pusch_check_modulation(modulation));
    pusch_setup setup;
    pusch_plan plan = {.setup = &setup};
    LTEA_TRY(ltea_pusch_setup(config, &setup));
    LTEA_TRY(ltea_pusch_place(&changed, &plan));
    LTEA_TRY(ltea_transport_size_for_rate(layers_of(&changed, codeword) * plan.n_data_symbols *
                                              plan.width * modulation,
                                          code_rate, &changed.n_bits[codeword]));
    changed.modulation[codeword] = modulation;
    LTEA_STRUCT_WRITE(grant, changed);
    return LTEA_OK;
}
