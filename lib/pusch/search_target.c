/* Derives the place and the DMRS of a grant in each of the ten subframes of a frame. */
#include "pusch/search_target.h"

#include "base/check.h"
#include "base/memory.h"
#include "pusch/antennas.h"

ltea_status ltea_search_target_prepare(const ltea_pusch_config *config,
                                       const ltea_pusch_grant *grant, double max_offset_hz,
                                       search_target *target)
{
    pusch_setup setup;
    pusch_plan plan;
    LTEA_TRY(ltea_pusch_setup(config, &setup));
    LTEA_TRY(ltea_pusch_plan_layers(&setup, grant, &plan));
    LTEA_REQUIRE(plan.spacing == 1, "comb_spacing is %zu; the search finds only localised mapping",
                 plan.spacing);
    const ltea_numerology *const carrier = &setup.carrier;
    *target = (search_target){
        .carrier = *carrier,
        .fft_planning = setup.config.fft_planning,
        .n_rx = setup.config.n_rx,
        .n_layers = count_pilot_layers(&plan),
        .width = plan.width,
        .n_clusters = plan.n_clusters,
        .hopping = plan.hopping,
        .max_offset_hz = max_offset_hz,
    };
    for (size_t i = 0; i < plan.n_clusters; i++) {
        target->clusters[i] = plan.clusters[i];
    }
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const unsigned symbol = plan.pilot_symbols[slot];
        target->first_subcarrier[slot] =
            (ptrdiff_t)(plan.offsets[symbol] % carrier->n_subcarriers) -
            (ptrdiff_t)carrier->n_subcarriers / 2;
        target->mid_prefix[slot] =
            (int64_t)(symbol_start(carrier, symbol) - carrier->prefix_length / 2);
    }

    const size_t per_subframe = target->n_layers * LTEA_SLOTS * plan.width;
    ltea_status status = LTEA_OK;
    target->dmrs = ltea_allocate(LTEA_FRAME_SUBFRAMES * per_subframe, sizeof(ltea_cf32), &status);
    for (unsigned subframe = 0; status == LTEA_OK && subframe < LTEA_FRAME_SUBFRAMES; subframe++) {
        target->is_uplink[subframe] =
            ltea_frame_is_uplink(setup.config.duplex, setup.config.tdd_config, subframe);
        for (size_t user = 0; user < plan.n_users; user++) {
            plan.users[user].grant.subframe = subframe;
        }
        status = ltea_pusch_pilots(&plan, target->dmrs + subframe * per_subframe);
    }
    return status;
}
