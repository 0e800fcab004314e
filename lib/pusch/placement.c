/* Where an allocation lies in the resource grid. */
#include "base/check.h"
#include "pusch/plan.h"

static ltea_status check_start(const char *name, long long start, unsigned n_prb, unsigned n_band)
{
    LTEA_REQUIRE(
        start >= 0 && start + n_prb <= n_band,
        "%s is %lld; with n_prb %u in a band of %u resource blocks it must be from 0 to %u", name,
        start, n_prb, n_band, n_band - n_prb);
    return LTEA_OK;
}

static ltea_status place_clusters(const ltea_pusch_grant *grant, unsigned n_band, pusch_plan *plan)
{
    LTEA_REQUIRE_RANGE(grant->n_clusters, 1, LTEA_MAX_CLUSTERS);
    LTEA_REQUIRE(grant->prb_start_slot1 == LTEA_NO_HOPPING,
                 "prb_start_slot1 is set, but clusters do not hop");
    unsigned total = 0;
    unsigned end = 0;
    for (size_t i = 0; i < grant->n_clusters; i++) {
        const unsigned start = grant->cluster_start[i];
        const unsigned n_prb = grant->cluster_prb[i];
        LTEA_REQUIRE(n_prb >= 1 && n_prb <= n_band,
                     "cluster_prb[%zu] is %u; it must be from 1 to %u", i, n_prb, n_band);
        LTEA_TRY(check_start("cluster_start", start, n_prb, n_band));
        LTEA_REQUIRE(start >= end,
                     "cluster_start[%zu] is %u, so clusters overlap; it must be at least %u", i,
                     start, end);
        plan->clusters[i] = (cluster){total * LTEA_PRB_SUBCARRIERS,
                                      (start - grant->cluster_start[0]) * LTEA_PRB_SUBCARRIERS,
                                      n_prb * LTEA_PRB_SUBCARRIERS};
        total += n_prb;
        end = start + n_prb;
    }
    LTEA_REQUIRE(total == grant->n_prb, "cluster_prb adds up to %u; n_prb is %u", total,
                 grant->n_prb);
    plan->n_clusters = grant->n_clusters;
    return LTEA_OK;
}

static ltea_status check_comb(const ltea_pusch_grant *grant, size_t spacing, bool hops,
                              unsigned n_band)
{
    LTEA_REQUIRE(grant->comb_offset < spacing,
                 "comb_offset is %u; with comb_spacing %u it must be from 0 to %zu",
                 grant->comb_offset, grant->comb_spacing, spacing - 1);
    if (spacing == 1) {
        return LTEA_OK;
    }
    LTEA_REQUIRE(grant->n_clusters == 0 && !hops,
                 "comb_spacing cannot be combined with clusters or hopping");
    const unsigned most = (n_band - grant->prb_start) / grant->n_prb;
    LTEA_REQUIRE(spacing <= most,
                 "comb_spacing is %zu; for n_prb %u from prb_start %u in a band of %u resource "
                 "blocks it must be at most %u",
                 spacing, grant->n_prb, grant->prb_start, n_band, most);
    return LTEA_OK;
}

ltea_status ltea_pusch_place(const ltea_pusch_grant *grant, pusch_plan *plan)
{
    const ltea_numerology *const carrier = &plan->setup->carrier;
    LTEA_TRY(ltea_check_prb_count(grant->n_prb));
    LTEA_REQUIRE(grant->n_prb <= carrier->n_prb,
                 "n_prb is %u; the bandwidth has only %u resource blocks", grant->n_prb,
                 carrier->n_prb);
    plan->width = grant->n_prb * LTEA_PRB_SUBCARRIERS;
    plan->clusters[0] = (cluster){0, 0, plan->width};
    plan->n_clusters = 1;
    if (grant->n_clusters > 0) {
        LTEA_TRY(place_clusters(grant, carrier->n_prb, plan));
    }
    const long long first = grant->n_clusters > 0 ? grant->cluster_start[0] : grant->prb_start;
    const long long starts[LTEA_SLOTS] = {
        first, grant->prb_start_slot1 == LTEA_NO_HOPPING ? first : grant->prb_start_slot1};
    LTEA_TRY(check_start("prb_start", starts[0], grant->n_prb, carrier->n_prb));
    LTEA_TRY(check_start("prb_start_slot1", starts[1], grant->n_prb, carrier->n_prb));

    const unsigned per_slot = carrier->n_symbols / LTEA_SLOTS;
    plan->hopping = starts[0] != starts[1];
    plan->spacing = grant->comb_spacing > 1 ? grant->comb_spacing : 1;
    LTEA_TRY(check_comb(grant, plan->spacing, plan->hopping, carrier->n_prb));
    for (unsigned symbol = 0; symbol < carrier->n_symbols; symbol++) {
        const unsigned slot = symbol / per_slot;
        plan->offsets[symbol] = symbol * carrier->n_subcarriers +
                                (size_t)starts[slot] * LTEA_PRB_SUBCARRIERS + grant->comb_offset;
        if (symbol % per_slot == pilot_symbol(plan->setup->config.cyclic_prefix)) {
            plan->pilot_symbols[slot] = symbol;
        } else if (!grant->shortened || symbol + 1 < carrier->n_symbols) {
            plan->data_symbols[plan->n_data_symbols++] = symbol;
        }
    }
    return LTEA_OK;
}
