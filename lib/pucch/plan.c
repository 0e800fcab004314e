/* The defaults and the checks of configs and grants. */
#include "pucch/plan.h"

#include "base/structs.h"
#include "pucch/message.h"
#include "pucch/resource.h"
#include "standard/frame.h"

#include <lteaphy/sequence.h>

static const ltea_pucch_config default_config = {
    .bandwidth = LTEA_BANDWIDTH_5_MHZ,
    .n_tx = 1,
    .n_rx = 1,
    .false_alarm = 0.01,
    .doppler_hz = 100,
};

static const ltea_pucch_grant default_grant = {
    .format = LTEA_PUCCH_2,
    .resource = {0, 1},
    .delta_shift = 2,
    .n_rb_2 = 1,
    .scrambling = true,
    .selection_resource = {{0, 4}, {1, 5}, {2, 6}, {3, 7}},
    .sr_resource = {8, 9},
};

ltea_status ltea_pucch_config_init(ltea_pucch_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, default_config);
}

ltea_status ltea_pucch_grant_init(ltea_pucch_grant *grant, size_t size)
{
    return LTEA_STRUCT_INIT(grant, size, default_grant);
}

ltea_status ltea_pucch_setup(const ltea_pucch_config *config, pucch_setup *setup)
{
    LTEA_STRUCT_READ(ltea_pucch_config, settings, config, default_config);
    LTEA_TRY(ltea_carrier(settings.bandwidth, settings.cyclic_prefix, settings.fft_size,
                          &setup->carrier));
    LTEA_TRY(ltea_check_frame(settings.duplex, settings.tdd_config));
    LTEA_REQUIRE_RANGE(settings.n_tx, 1, MAX_PORTS);
    LTEA_REQUIRE_RANGE(settings.n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(settings.detector, LTEA_PUCCH_JOINT, LTEA_PUCCH_ERROR_AWARE);
    LTEA_REQUIRE_RANGE(settings.decoding, LTEA_PUCCH_SOFT, LTEA_PUCCH_PAIRS);
    LTEA_REQUIRE_RANGE(settings.noise, LTEA_PUCCH_NOISE_UNUSED_CODES, LTEA_PUCCH_NOISE_PILOTS);
    LTEA_REQUIRE_RANGE(settings.false_alarm, 1e-30, 1);
    LTEA_REQUIRE_RANGE(settings.doppler_hz, 0, 1000);
    LTEA_REQUIRE(settings.detector != LTEA_PUCCH_JOINT || settings.decoding == LTEA_PUCCH_SOFT,
                 "decoding is set, but the joint detector does its own decoding");
    LTEA_REQUIRE_RANGE(settings.fft_planning, LTEA_FFT_ESTIMATE, LTEA_FFT_MEASURE);
    LTEA_REQUIRE_OPTIONAL(settings.covariance, settings.n_covariance, WIDTH * WIDTH);
    LTEA_REQUIRE_OPTIONAL(settings.error_covariance, settings.n_error_covariance, WIDTH * WIDTH);
    setup->config = settings;
    LTEA_TRY(ltea_ofdm_config_init(&setup->ofdm, sizeof setup->ofdm));
    setup->ofdm.bandwidth = settings.bandwidth;
    setup->ofdm.cyclic_prefix = settings.cyclic_prefix;
    setup->ofdm.fft_size = settings.fft_size;
    setup->ofdm.fft_planning = settings.fft_planning;
    for (unsigned group = 0; group < LTEA_COUNT(setup->bases); group++) {
        LTEA_TRY(ltea_base_sequence(group, 0, 0, setup->bases[group], WIDTH));
    }
    for (unsigned shift = 0; shift < WIDTH; shift++) {
        for (unsigned n = 0; n < WIDTH; n++) {
            setup->ramps[shift][n] = cf_from_turns((double)(shift * n) / WIDTH);
        }
    }
    return LTEA_OK;
}

static ltea_status check_grant(const pucch_setup *setup, const pucch_plan *plan)
{
    const ltea_pucch_grant *const grant = &plan->grant;
    LTEA_REQUIRE_RANGE(grant->cell_id, 0, LTEA_MAX_CELL_ID);
    LTEA_REQUIRE_RANGE(grant->rnti, 0, UINT16_MAX);
    LTEA_REQUIRE_RANGE(grant->delta_shift, 1, 3);
    LTEA_REQUIRE_RANGE(grant->n_cs_1, 0, 7);
    LTEA_REQUIRE_RANGE(grant->n_rb_2, 0, 98);
    LTEA_REQUIRE(plan->family != FAMILY_1 || grant->n_cs_1 % grant->delta_shift == 0,
                 "n_cs_1 is %u; it must be a multiple of delta_shift, %u", grant->n_cs_1,
                 grant->delta_shift);
    LTEA_REQUIRE(setup->config.n_tx == 1 || grant->resource[0] != grant->resource[1],
                 "%s is %u for both antennas; each needs its own", plan->resource_name,
                 grant->resource[0]);
    if (plan->family != FAMILY_2) {
        LTEA_REQUIRE(!grant->complex_field_coding, "complex_field_coding is only for format 2");
        LTEA_REQUIRE(grant->interleaver == NULL, "interleaver is only for format 2");
    } else {
        LTEA_REQUIRE(!grant->shortened, "shortened is set, but format 2 has no shortened form");
        LTEA_REQUIRE(grant->format == LTEA_PUCCH_2 || setup->config.cyclic_prefix == LTEA_CP_NORMAL,
                     "format is 2a or 2b, which needs the normal cyclic prefix");
    }
    LTEA_REQUIRE(grant->precoder == NULL || grant->complex_field_coding,
                 "precoder is given, but complex_field_coding is not set");
    LTEA_REQUIRE_OPTIONAL(grant->precoder, grant->n_precoder, LTEA_SLOTS * LTEA_SLOTS);
    LTEA_REQUIRE_OPTIONAL(grant->interleaver, grant->n_interleaver, LTEA_PUCCH_2_CODED_BITS);
    return LTEA_OK;
}

ltea_status ltea_pucch_read_grant(const pucch_setup *setup, const ltea_pucch_grant *grant,
                                  ltea_pucch_grant *copy)
{
    LTEA_STRUCT_READ(ltea_pucch_grant, given, grant, default_grant);
    LTEA_REQUIRE_RANGE(given.format, LTEA_PUCCH_1, LTEA_PUCCH_3);
    LTEA_TRY(
        ltea_check_uplink_subframe(setup->config.duplex, setup->config.tdd_config, given.subframe));
    *copy = given;
    return LTEA_OK;
}

ltea_status ltea_pucch_plan(const pucch_setup *setup, const ltea_pucch_grant *grant,
                            const char *resource_name, size_t n_bits, pucch_plan *plan)
{
    plan->grant = *grant;
    plan->resource_name = resource_name;
    plan->family = grant->format < LTEA_PUCCH_2   ? FAMILY_1
                   : grant->format < LTEA_PUCCH_3 ? FAMILY_2
                                                  : FAMILY_3;
    LTEA_TRY(check_grant(setup, plan));
    LTEA_TRY(ltea_pucch_place(setup, plan));
    return ltea_pucch_plan_message(n_bits, plan);
}
