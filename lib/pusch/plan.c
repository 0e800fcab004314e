/* Configs and grants. */
#include "pusch/plan.h"

#include "core/scalar.h"
#include "core/structs.h"

#include <lteaphy/sequence.h>

static const ltea_pusch_config default_config = {
    .bandwidth = LTEA_BANDWIDTH_5_MHZ,
    .n_rx = 1,
    .max_iterations = 8,
};

static const ltea_pusch_grant default_grant = {
    .n_prb = 1,
    .prb_start_slot1 = LTEA_NO_HOPPING,
    .modulation = {LTEA_QPSK, LTEA_QPSK},
    .scrambling = true,
};

ltea_status ltea_pusch_config_init(ltea_pusch_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, default_config);
}

ltea_status ltea_pusch_grant_init(ltea_pusch_grant *grant, size_t size)
{
    return LTEA_STRUCT_INIT(grant, size, default_grant);
}

ltea_status ltea_pusch_setup(const ltea_pusch_config *config, pusch_setup *setup)
{
    LTEA_STRUCT_READ(ltea_pusch_config, settings, config, default_config);
    LTEA_TRY(ltea_carrier(settings.bandwidth, settings.cyclic_prefix, &setup->carrier));
    LTEA_REQUIRE_RANGE(settings.n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(settings.estimation, LTEA_ESTIMATION_ADAPTIVE, LTEA_ESTIMATION_WIENER);
    LTEA_REQUIRE_RANGE(settings.equalization, LTEA_EQUALIZATION_MMSE, LTEA_EQUALIZATION_MRC);
    LTEA_REQUIRE_RANGE(settings.demapper, LTEA_DEMAPPER_MAX_LOG, LTEA_DEMAPPER_EXACT);
    LTEA_REQUIRE_RANGE(settings.decoder, LTEA_TURBO_FAST, LTEA_TURBO_LOG_MAP);
    setup->config = settings;

    const size_t capacity = setup->carrier.n_subcarriers * MAX_DATA_SYMBOLS * LTEA_256QAM;
    setup->transport = (ltea_transport_config){
        .size = sizeof setup->transport,
        .max_bits = capacity,
        .max_coded_bits = capacity,
        .algorithm = settings.decoder,
        .max_iterations = settings.max_iterations,
    };
    setup->ofdm = (ltea_ofdm_config){
        .size = sizeof setup->ofdm,
        .bandwidth = settings.bandwidth,
        .cyclic_prefix = settings.cyclic_prefix,
        .fft_planning = settings.fft_planning,
        .half_subcarrier_shift = true,
    };
    return LTEA_OK;
}

static ltea_status check_start(const char *name, long long start, unsigned n_prb, unsigned n_band)
{
    LTEA_REQUIRE(
        start >= 0 && start + n_prb <= n_band,
        "%s is %lld; with n_prb %u in a band of %u resource blocks it must be from 0 to %u", name,
        start, n_prb, n_band, n_band - n_prb);
    return LTEA_OK;
}

static ltea_status place(const pusch_setup *setup, pusch_plan *plan)
{
    const ltea_numerology *const carrier = &setup->carrier;
    const ltea_pusch_grant *const grant = &plan->grant;
    LTEA_TRY(ltea_check_prb_count(grant->n_prb));
    LTEA_REQUIRE(grant->n_prb <= carrier->n_prb,
                 "n_prb is %u; the bandwidth has only %u resource blocks", grant->n_prb,
                 carrier->n_prb);
    const bool same_start = grant->prb_start_slot1 == LTEA_NO_HOPPING;
    const long long starts[LTEA_SLOTS] = {grant->prb_start, same_start ? (long long)grant->prb_start
                                                                       : grant->prb_start_slot1};
    LTEA_TRY(check_start("prb_start", starts[0], grant->n_prb, carrier->n_prb));
    LTEA_TRY(check_start("prb_start_slot1", starts[1], grant->n_prb, carrier->n_prb));

    const unsigned per_slot = carrier->n_symbols / LTEA_SLOTS;
    plan->width = grant->n_prb * LTEA_PRB_SUBCARRIERS;
    plan->hopping = starts[0] != starts[1];
    for (unsigned symbol = 0; symbol < carrier->n_symbols; symbol++) {
        const unsigned slot = symbol / per_slot;
        plan->offsets[symbol] =
            symbol * carrier->n_subcarriers + (size_t)starts[slot] * LTEA_PRB_SUBCARRIERS;
        if (symbol % per_slot == pilot_symbol(setup->config.cyclic_prefix)) {
            plan->pilot_symbols[slot] = symbol;
        } else if (!grant->shortened || symbol + 1 < carrier->n_symbols) {
            plan->data_symbols[plan->n_data_symbols++] = symbol;
        }
    }
    return LTEA_OK;
}

static ltea_status check_modulation(ltea_modulation modulation)
{
    LTEA_REQUIRE(modulation != LTEA_BPSK, "modulation is BPSK; PUSCH takes QPSK to 256QAM");
    return ltea_check_modulation(modulation);
}

ltea_status ltea_pusch_plan(const pusch_setup *setup, const ltea_pusch_grant *grant,
                            pusch_plan *plan)
{
    LTEA_STRUCT_READ(ltea_pusch_grant, given, grant, default_grant);
    LTEA_REQUIRE_RANGE(given.cell_id, 0, LTEA_MAX_CELL_ID);
    LTEA_REQUIRE_RANGE(given.rnti, 0, UINT16_MAX);
    LTEA_REQUIRE_RANGE(given.subframe, 0, 9);
    LTEA_REQUIRE_RANGE(given.cyclic_shift, 0, 7);
    LTEA_REQUIRE_RANGE(given.dci_cyclic_shift, 0, 7);
    LTEA_REQUIRE_RANGE(given.delta_ss, 0, 29);
    LTEA_REQUIRE_RANGE(given.waveform, LTEA_WAVEFORM_SCFDM, LTEA_WAVEFORM_OFDM);
    *plan = (pusch_plan){.grant = given};
    LTEA_TRY(place(setup, plan));
    LTEA_TRY(check_modulation(given.modulation[0]));
    LTEA_REQUIRE_RANGE(given.n_bits[0], 1, setup->transport.max_bits);
    LTEA_REQUIRE_RANGE(given.rv[0], 0, 3);

    plan->format = (ltea_transport_format){
        .size = sizeof plan->format,
        .n_bits = given.n_bits[0],
        .n_coded_bits = plan->n_data_symbols * plan->width * given.modulation[0],
        .modulation = given.modulation[0],
        .n_layers = 1,
        .rv = given.rv[0],
        .n_symbols = plan->n_data_symbols,
    };
    /* TS 36.211, 5.3.1 */
    plan->scrambling_seed = given.rnti << 14 | given.subframe << 9 | given.cell_id;
    plan->payload_bytes = divide_up(given.n_bits[0], 8);
    return LTEA_OK;
}

ltea_status ltea_pusch_pilots(const pusch_setup *setup, const pusch_plan *plan, ltea_cf32 *pilots)
{
    const ltea_pusch_grant *const grant = &plan->grant;
    const ltea_dmrs_config dmrs = {
        .size = sizeof dmrs,
        .cyclic_prefix = setup->config.cyclic_prefix,
        .cell_id = grant->cell_id,
        .subframe = grant->subframe,
        .n_prb = grant->n_prb,
        .n_layers = 1,
        .cyclic_shift = grant->cyclic_shift,
        .dci_cyclic_shift = grant->dci_cyclic_shift,
        .delta_ss = grant->delta_ss,
        .group_hopping = grant->group_hopping,
        .sequence_hopping = grant->sequence_hopping,
        .cover_code = grant->cover_code,
    };
    return ltea_dmrs_generate(&dmrs, pilots, LTEA_SLOTS * plan->width);
}

ltea_status ltea_pusch_payload_size(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                                    size_t *n_bytes)
{
    LTEA_REQUIRE_POINTER(n_bytes);
    pusch_setup setup;
    pusch_plan plan;
    LTEA_TRY(ltea_pusch_setup(config, &setup));
    LTEA_TRY(ltea_pusch_plan(&setup, grant, &plan));
    *n_bytes = plan.payload_bytes;
    return LTEA_OK;
}

ltea_status ltea_pusch_grant_set_mcs(ltea_pusch_grant *grant, unsigned codeword,
                                     ltea_mcs_table table, unsigned mcs)
{
    LTEA_STRUCT_READ(ltea_pusch_grant, changed, grant, default_grant);
    LTEA_REQUIRE_RANGE(codeword, 0, LTEA_MAX_CODEWORDS - 1);
    LTEA_TRY(ltea_check_prb_count(changed.n_prb));
    unsigned tbs_index = 0;
    LTEA_TRY(ltea_mcs_lookup(table, mcs, &changed.modulation[codeword], &tbs_index));
    LTEA_TRY(ltea_tbs_lookup(tbs_index, changed.n_prb, 1, &changed.n_bits[codeword]));
    LTEA_STRUCT_WRITE(grant, changed);
    return LTEA_OK;
}

ltea_status ltea_pusch_grant_set_frc(ltea_pusch_grant *grant, const char *name)
{
    LTEA_STRUCT_READ(ltea_pusch_grant, changed, grant, default_grant);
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
    LTEA_STRUCT_READ(ltea_pusch_grant, changed, grant, default_grant);
    LTEA_REQUIRE_RANGE(codeword, 0, LTEA_MAX_CODEWORDS - 1);
    LTEA_TRY(check_modulation(modulation));
    pusch_setup setup;
    pusch_plan plan = {.grant = changed};
    LTEA_TRY(ltea_pusch_setup(config, &setup));
    LTEA_TRY(place(&setup, &plan));
    LTEA_TRY(ltea_transport_size_for_rate(plan.n_data_symbols * plan.width * modulation, code_rate,
                                          &changed.n_bits[codeword]));
    changed.modulation[codeword] = modulation;
    LTEA_STRUCT_WRITE(grant, changed);
    return LTEA_OK;
}
