/* Whole PUSCH subframes: we must send the same, and receive what was sent. */
#include "conformance/cases.h"

ltea_pusch_config case_pusch_config(test_case *c)
{
    ltea_pusch_config config;
    case_ok(c, ltea_pusch_config_init(&config, sizeof config));
    config.bandwidth = (ltea_bandwidth)case_carrier(c).n_prb;
    config.cyclic_prefix = case_prefix(c);
    return config;
}

ltea_pusch_grant case_pusch_grant(test_case *c)
{
    ltea_pusch_grant grant;
    case_ok(c, ltea_pusch_grant_init(&grant, sizeof grant));
    grant.cell_id = case_number(c, "cell_id");
    grant.rnti = case_number(c, "rnti");
    grant.subframe = case_number(c, "subframe");
    grant.n_prb = case_number(c, "n_prb");
    grant.prb_start = case_number(c, "prb_start");
    grant.prb_start_slot1 = (int)case_number(c, "prb_start_slot1");
    grant.rv[0] = case_number(c, "rv");
    grant.cyclic_shift = case_number(c, "cyclic_shift");
    grant.dci_cyclic_shift = case_number(c, "dci_cyclic_shift");
    grant.delta_ss = case_number(c, "delta_ss");
    grant.group_hopping = case_number(c, "group_hopping");
    grant.sequence_hopping = case_number(c, "sequence_hopping");
    grant.shortened = case_number(c, "shortened");
    return grant;
}

static void check_transmitter(test_case *c, const ltea_pusch_config *config,
                              const ltea_pusch_grant *grant, const ltea_numerology *carrier)
{
    const size_t n_bytes = grant->n_bits[0] / 8;
    const uint8_t *const payload = case_bytes(c, "tb_hex", grant->n_bits[0]);
    ltea_cf32 *const grid = case_buffer(c, carrier->n_elements, sizeof *grid);
    ltea_cf32 *const wave = case_buffer(c, carrier->n_samples, sizeof *wave);
    ltea_pusch_transmitter *transmitter = NULL;
    case_ok(c, ltea_pusch_transmitter_create(config, &transmitter));
    ltea_status status =
        ltea_pusch_transmit_grid(transmitter, grant, payload, n_bytes, grid, carrier->n_elements);
    if (status == LTEA_OK) {
        status =
            ltea_pusch_transmit(transmitter, grant, payload, n_bytes, wave, carrier->n_samples);
    }
    ltea_pusch_transmitter_destroy(transmitter);
    case_ok(c, status);
    expect_samples(c, "grid_file", grid, carrier->n_elements, 1e-4);
    if (!case_is(c, "wave_file", "")) {
        expect_samples(c, "wave_file", wave, carrier->n_samples, 1e-4);
    }
}

static void check_receiver(test_case *c, const ltea_pusch_config *config,
                           const ltea_pusch_grant *grant, const ltea_numerology *carrier)
{
    const size_t n_bits = grant->n_bits[0];
    const ltea_cf32 *const wave = case_samples(c, "wave_file", carrier->n_samples);
    uint8_t *const payload = case_buffer(c, n_bits / 8, 1);
    uint8_t *const bits = case_buffer(c, n_bits, 1);
    ltea_pusch_result result;
    ltea_pusch_receiver *receiver = NULL;
    case_ok(c, ltea_pusch_result_init(&result, sizeof result));
    case_ok(c, ltea_pusch_receiver_create(config, &receiver));
    const ltea_status status = ltea_pusch_receive(receiver, grant, wave, carrier->n_samples, NULL,
                                                  0, payload, n_bits / 8, &result);
    ltea_pusch_receiver_destroy(receiver);
    case_ok(c, status);
    if (!result.crc_ok[0]) {
        case_fail(c, "the receiver's CRC fails");
    }
    for (size_t i = 0; i < n_bits; i++) {
        bits[i] = payload[i / 8] >> (7 - i % 8) & 1;
    }
    expect_bits(c, "tb_hex", bits, n_bits);
}

void check_pusch(test_case *c)
{
    const ltea_numerology carrier = case_carrier(c);
    const ltea_pusch_config config = case_pusch_config(c);
    ltea_pusch_grant grant = case_pusch_grant(c);
    case_ok(c, ltea_pusch_grant_set_mcs(&grant, 0, LTEA_MCS_TABLE_64QAM, case_number(c, "mcs")));
    expect_number(c, "qm", grant.modulation[0]);
    expect_number(c, "tbs", grant.n_bits[0]);
    expect_coded_block(c, carrier.n_symbols - 2 - grant.shortened, true, "scrambled_hex");
    check_transmitter(c, &config, &grant, &carrier);
    if (!case_is(c, "wave_file", "")) {
        check_receiver(c, &config, &grant, &carrier);
    }
}
