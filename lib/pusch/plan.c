/* Checks a config and a grant, and derives what both ends need from them. */
#include "pusch/plan.h"

#include "coding/turbo_decoder.h"
#include "core/scalar.h"
#include "core/structs.h"

static const ltea_pusch_config default_config = {
    .bandwidth = LTEA_BANDWIDTH_5_MHZ,
    .n_tx = 1,
    .n_rx = 1,
    .max_iterations = 8,
    .max_passes = 4,
    .crc_shortcut = true,
};

ltea_status ltea_pusch_config_init(ltea_pusch_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, default_config);
}

static ltea_status check_detection(const ltea_pusch_config *config)
{
    const bool iterates = is_iterative(config);
    LTEA_REQUIRE_RANGE(config->detection, LTEA_DETECTION_LINEAR, LTEA_DETECTION_ML);
    LTEA_REQUIRE_RANGE(config->max_passes, 1, LTEA_MAX_PASSES);
    for (size_t pass = 0; pass < LTEA_MAX_PASSES; pass++) {
        LTEA_REQUIRE_RANGE(config->pass_iterations[pass], 0, TURBO_MAX_ITERATIONS);
    }
    LTEA_REQUIRE(!iterates || config->equalization == LTEA_EQUALIZATION_MMSE,
                 "equalization must be MMSE with iterative detection");
    LTEA_REQUIRE(!config->reestimate || (iterates && !config->reject_interference),
                 "reestimate needs iterative detection, and no reject_interference");
    return LTEA_OK;
}

ltea_status ltea_pusch_setup(const ltea_pusch_config *config, pusch_setup *setup)
{
    LTEA_STRUCT_READ(ltea_pusch_config, settings, config, default_config);
    LTEA_TRY(ltea_carrier(settings.bandwidth, settings.cyclic_prefix, settings.fft_size,
                          &setup->carrier));
    LTEA_REQUIRE(settings.n_tx == 1 || settings.n_tx == 2 || settings.n_tx == 4,
                 "n_tx is %u; it must be 1, 2 or 4", settings.n_tx);
    LTEA_REQUIRE_RANGE(settings.n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(settings.estimation, LTEA_ESTIMATION_ADAPTIVE, LTEA_ESTIMATION_WIENER);
    LTEA_REQUIRE_RANGE(settings.equalization, LTEA_EQUALIZATION_MMSE, LTEA_EQUALIZATION_MRC);
    LTEA_REQUIRE_RANGE(settings.demapper, LTEA_DEMAPPER_MAX_LOG, LTEA_DEMAPPER_EXACT);
    LTEA_REQUIRE_RANGE(settings.turbo_algorithm, LTEA_TURBO_FAST, LTEA_TURBO_LOG_MAP);
    LTEA_REQUIRE_RANGE(settings.max_iterations, 1, TURBO_MAX_ITERATIONS);
    LTEA_REQUIRE_RANGE(settings.fft_planning, LTEA_FFT_ESTIMATE, LTEA_FFT_MEASURE);
    LTEA_REQUIRE(!settings.reject_interference ||
                     settings.estimation != LTEA_ESTIMATION_LEAST_SQUARES,
                 "reject_interference needs an estimation that smooths; it is least squares");
    LTEA_TRY(check_detection(&settings));
    setup->config = settings;

    const size_t capacity =
        LTEA_MIN(settings.n_tx, 2) * setup->carrier.n_subcarriers * MAX_DATA_SYMBOLS * LTEA_256QAM;
    setup->transport = (ltea_transport_config){
        .size = sizeof setup->transport,
        .max_bits = capacity,
        .max_coded_bits = capacity,
        .algorithm = settings.turbo_algorithm,
        .max_iterations = settings.max_iterations,
    };
    setup->dft =
        (ltea_dft_config){sizeof setup->dft, setup->carrier.n_subcarriers, settings.fft_planning};
    LTEA_TRY(ltea_ofdm_config_init(&setup->ofdm, sizeof setup->ofdm));
    setup->ofdm.bandwidth = settings.bandwidth;
    setup->ofdm.cyclic_prefix = settings.cyclic_prefix;
    setup->ofdm.fft_size = settings.fft_size;
    setup->ofdm.fft_planning = settings.fft_planning;
    return LTEA_OK;
}

ltea_status ltea_pusch_check_modulation(ltea_modulation modulation)
{
    LTEA_REQUIRE(modulation != LTEA_BPSK, "modulation is BPSK; PUSCH takes QPSK to 256QAM");
    return ltea_check_modulation(modulation);
}

static ltea_status read_grant(const pusch_setup *setup, const ltea_pusch_grant *grant,
                              pusch_plan *plan)
{
    LTEA_STRUCT_READ(ltea_pusch_grant, given, grant, ltea_pusch_default_grant);
    LTEA_REQUIRE_RANGE(given.cell_id, 0, LTEA_MAX_CELL_ID);
    LTEA_REQUIRE_RANGE(given.rnti, 0, UINT16_MAX);
    LTEA_REQUIRE_RANGE(given.subframe, 0, 9);
    LTEA_REQUIRE_RANGE(given.cyclic_shift, 0, 7);
    LTEA_REQUIRE_RANGE(given.dci_cyclic_shift, 0, 7);
    LTEA_REQUIRE_RANGE(given.delta_ss, 0, 29);
    LTEA_REQUIRE_RANGE(given.waveform, LTEA_WAVEFORM_SCFDM, LTEA_WAVEFORM_OFDM);
    *plan = (pusch_plan){.grant = given, .n_layers = given.n_layers};
    return ltea_pusch_place(setup, plan);
}

static ltea_status add_codeword(const pusch_setup *setup, const ltea_pusch_grant *grant,
                                unsigned index, pusch_plan *plan)
{
    LTEA_TRY(ltea_pusch_check_modulation(grant->modulation[index]));
    LTEA_REQUIRE(grant->n_bits[index] >= 1 && grant->n_bits[index] <= setup->transport.max_bits,
                 "n_bits[%u] is %zu; it must be from 1 to %zu", index, grant->n_bits[index],
                 setup->transport.max_bits);
    LTEA_REQUIRE(grant->rv[index] <= 3, "rv[%u] is %u; it must be from 0 to 3", index,
                 grant->rv[index]);
    const unsigned n_layers = layers_of(grant, index);
    const codeword_plan word = {
        .format =
            {
                .size = sizeof word.format,
                .n_bits = grant->n_bits[index],
                .n_coded_bits =
                    n_layers * plan->n_data_symbols * plan->width * grant->modulation[index],
                .modulation = grant->modulation[index],
                .n_layers = n_layers,
                .rv = grant->rv[index],
                /* On OFDM the interleaver would confine each code block to a part of the band. */
                .n_data_symbols = plan->dft_size > 0 ? plan->n_data_symbols : 1,
            },
        .scrambled = grant->scrambling,
        /* TS 36.211, 5.3.1 */
        .scrambling_seed = grant->rnti << 14 | index << 13 | grant->subframe << 9 | grant->cell_id,
        .first_layer = plan->codewords[0].format.n_layers,
        .first_byte = plan->payload_bytes,
        .n_bytes = divide_up(grant->n_bits[index], 8),
    };
    plan->codewords[plan->n_codewords++] = word;
    plan->payload_bytes += word.n_bytes;
    return LTEA_OK;
}

static ltea_status add_partner(const pusch_setup *setup, pusch_plan *plan)
{
    LTEA_REQUIRE(setup->config.n_tx == 1 && !plan->grant.antenna_pilots,
                 "partner needs an n_tx of 1, and no antenna_pilots");
    pusch_plan other;
    LTEA_TRY(read_grant(setup, plan->grant.partner, &other));
    LTEA_TRY(ltea_pusch_check_antennas(setup, &other));
    LTEA_REQUIRE(other.width == plan->width && other.n_data_symbols == plan->n_data_symbols &&
                     other.grant.waveform == plan->grant.waveform &&
                     memcmp(other.clusters, plan->clusters, sizeof plan->clusters) == 0 &&
                     memcmp(other.offsets, plan->offsets, sizeof plan->offsets) == 0,
                 "partner must have the same resource blocks, symbols and waveform");
    plan->partner = other.grant;
    plan->n_layers++;
    return LTEA_OK;
}

ltea_status ltea_pusch_plan_layers(const pusch_setup *setup, const ltea_pusch_grant *grant,
                                   pusch_plan *plan)
{
    LTEA_TRY(read_grant(setup, grant, plan));
    LTEA_TRY(ltea_pusch_check_antennas(setup, plan));
    if (plan->grant.waveform == LTEA_WAVEFORM_SCFDM) {
        plan->dft_size = plan->width / (plan->grant.diversity == LTEA_DIVERSITY_FS_STC ? 2 : 1);
    }
    return plan->grant.partner != NULL ? add_partner(setup, plan) : LTEA_OK;
}

ltea_status ltea_pusch_plan(const pusch_setup *setup, const ltea_pusch_grant *grant,
                            pusch_plan *plan)
{
    LTEA_TRY(ltea_pusch_plan_layers(setup, grant, plan));
    for (unsigned index = 0; index < count_codewords(&plan->grant); index++) {
        LTEA_TRY(add_codeword(setup, &plan->grant, index, plan));
    }
    return plan->grant.partner != NULL ? add_codeword(setup, &plan->partner, 0, plan) : LTEA_OK;
}

ltea_status ltea_pusch_plan_sounding(const pusch_setup *setup, const ltea_pusch_grant *grant,
                                     pusch_plan *plan)
{
    LTEA_TRY(read_grant(setup, grant, plan));
    plan->grant.antenna_pilots = true;
    plan->grant.partner = NULL;
    return LTEA_OK;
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
