/* PUSCH with control information: we must send the same, and receive every field that was sent. */
#include "conformance/cases.h"

#include <string.h>

typedef struct subframe {
    ltea_pusch_config config;
    ltea_numerology carrier;
    ltea_pusch_grant grant;
    ltea_uci_format uci;
    ltea_uci_layout where;
    ltea_pusch_layout layout;
    uint8_t *payload;
} subframe;

static unsigned length_of(test_case *c, const char *name)
{
    return (unsigned)strlen(case_text(c, name));
}

static void read_format(test_case *c, subframe *s)
{
    ltea_uci_format *const uci = &s->uci;
    case_ok(c, ltea_uci_format_init(uci, sizeof *uci));
    uci->n_ack_bits = length_of(c, "ack_bits");
    uci->n_ri_bits = length_of(c, "ri_bits");
    uci->n_cqi_bits = length_of(c, "cqi_bits");
    uci->ack_offset = case_number(c, "i_offset_ack");
    uci->ri_offset = case_number(c, "i_offset_ri");
    uci->cqi_offset = case_number(c, "i_offset_cqi");
    uci->n_bundled = case_number(c, "n_bundled");
    uci->without_data = s->grant.n_bits[0] == 0;
    if (uci->without_data) {
        uci->n_cqi_bits_rank1 = case_number(c, "cqi_rank1_length");
    } else {
        uci->initial_n_prb[0] = case_number(c, "initial_n_prb");
        uci->initial_n_symbols[0] =
            s->carrier.n_symbols - LTEA_SLOTS - case_number(c, "initial_shortened");
    }
}

static void read_field(test_case *c, const char *name, uint8_t *bits)
{
    if (length_of(c, name) > 0) {
        memcpy(bits, case_bits(c, name, length_of(c, name)), length_of(c, name));
    }
}

static void read_subframe(test_case *c, subframe *s)
{
    s->config = case_pusch_config(c);
    s->carrier = case_carrier(c);
    s->grant = case_pusch_grant(c);
    s->grant.modulation[0] = (ltea_modulation)case_number(c, "qm");
    s->grant.n_bits[0] = case_number(c, "tbs");
    s->grant.uci = &s->uci;
    read_format(c, s);
    case_ok(c, ltea_uci_layout_init(&s->where, sizeof s->where));
    case_ok(c, ltea_uci_layout_get(&s->config, &s->grant, 0, &s->where));
    case_ok(c, ltea_pusch_layout_init(&s->layout, sizeof s->layout));
    case_ok(c, ltea_pusch_layout_get(&s->config, &s->grant, &s->layout));
    s->payload = case_buffer(c, s->where.n_bytes, 1);
    if (!s->uci.without_data) {
        memcpy(s->payload, case_bytes(c, "tb_hex", s->grant.n_bits[0]), s->where.ack_start);
    }
    read_field(c, "ack_bits", s->payload + s->where.ack_start);
    read_field(c, "ri_bits", s->payload + s->where.ri_start);
    read_field(c, "cqi_bits", s->payload + s->where.cqi_start);
}

/* Gives the bits before scrambling, and the grid and the samples if those are not NULL. */
static uint8_t *send(test_case *c, const subframe *s, const ltea_pusch_grant *grant,
                     const uint8_t *payload, size_t n_bytes, ltea_cf32 *grid, ltea_cf32 *wave)
{
    uint8_t *const bits = case_buffer(c, s->layout.n_coded_bits, 1);
    ltea_pusch_transmitter *transmitter = NULL;
    case_ok(c, ltea_pusch_transmitter_create(&s->config, &transmitter));
    ltea_status status =
        ltea_pusch_sent_bits(transmitter, grant, payload, n_bytes, bits, s->layout.n_coded_bits);
    if (status == LTEA_OK && grid != NULL) {
        status = ltea_pusch_transmit_grid(transmitter, grant, payload, n_bytes, grid,
                                          s->carrier.n_elements);
    }
    if (status == LTEA_OK && wave != NULL) {
        status =
            ltea_pusch_transmit(transmitter, grant, payload, n_bytes, wave, s->carrier.n_samples);
    }
    ltea_pusch_transmitter_destroy(transmitter);
    case_ok(c, status);
    return bits;
}

/* A short HARQ-ACK may by chance equal the data that it punctures. No receiver can then see it. */
static bool is_ack_invisible(test_case *c, const subframe *s)
{
    ltea_uci_format uci = s->uci;
    ltea_pusch_grant grant = s->grant;
    uint8_t *const payload = case_buffer(c, s->where.n_bytes, 1);
    uci.n_ack_bits = 0;
    grant.uci = &uci;
    memcpy(payload, s->payload, s->where.ack_start);
    memcpy(payload + s->where.ack_start, s->payload + s->where.ri_start,
           s->where.n_bytes - s->where.ri_start);
    return memcmp(send(c, s, &s->grant, s->payload, s->where.n_bytes, NULL, NULL),
                  send(c, s, &grant, payload, s->where.n_bytes - s->uci.n_ack_bits, NULL, NULL),
                  s->layout.n_coded_bits) == 0;
}

static void expect_field(test_case *c, const char *name, ltea_uci_verdict verdict,
                         const uint8_t *bits)
{
    if (verdict != (length_of(c, name) > 0 ? LTEA_UCI_RECEIVED : LTEA_UCI_NONE)) {
        case_fail(c, "the receiver's verdict on %s is %d", name, (int)verdict);
    }
    if (length_of(c, name) > 0) {
        expect_bits(c, name, bits, length_of(c, name));
    }
}

static void check_receiver(test_case *c, const subframe *s, const ltea_cf32 *wave)
{
    uint8_t *const payload = case_buffer(c, s->where.n_bytes, 1);
    ltea_pusch_result result;
    ltea_pusch_receiver *receiver = NULL;
    case_ok(c, ltea_pusch_result_init(&result, sizeof result));
    case_ok(c, ltea_pusch_receiver_create(&s->config, &receiver));
    const ltea_status status = ltea_pusch_receive(receiver, &s->grant, wave, s->carrier.n_samples,
                                                  NULL, 0, payload, s->where.n_bytes, &result);
    ltea_pusch_receiver_destroy(receiver);
    case_ok(c, status);
    if (!s->uci.without_data &&
        (!result.crc_ok[0] || memcmp(payload, s->payload, s->where.ack_start) != 0)) {
        case_fail(c, "the receiver does not recover tb_hex");
    }
    if (result.ack != LTEA_UCI_DTX || !is_ack_invisible(c, s)) {
        expect_field(c, "ack_bits", result.ack, payload + s->where.ack_start);
    }
    expect_field(c, "ri_bits", result.ri, payload + s->where.ri_start);
    expect_field(c, "cqi_bits", result.cqi, payload + s->where.cqi_start);
}

void check_uci(test_case *c)
{
    subframe s;
    read_subframe(c, &s);
    expect_number(c, "q_ack", s.where.n_ack_symbols);
    expect_number(c, "q_ri", s.where.n_ri_symbols);
    expect_number(c, "q_cqi", s.where.n_cqi_symbols);

    ltea_cf32 *const grid = case_buffer(c, s.carrier.n_elements, sizeof *grid);
    ltea_cf32 *wave = case_buffer(c, s.carrier.n_samples, sizeof *wave);
    uint8_t *const bits = send(c, &s, &s.grant, s.payload, s.where.n_bytes, grid, wave);
    case_ok(c, ltea_scramble_bits(s.grant.rnti << 14 | s.grant.subframe << 9 | s.grant.cell_id,
                                  bits, s.layout.n_coded_bits));
    expect_bits(c, "scrambled_hex", bits, s.layout.n_coded_bits);
    if (!case_is(c, "grid_file", "")) {
        expect_samples(c, "grid_file", grid, s.carrier.n_elements, 1e-4);
    }
    /* A row without a waveform is received from ours, whose bits have just been checked. */
    if (!case_is(c, "wave_file", "")) {
        expect_samples(c, "wave_file", wave, s.carrier.n_samples, 1e-4);
        wave = case_samples(c, "wave_file", s.carrier.n_samples);
    }
    if (case_number(c, "decodable")) {
        check_receiver(c, &s, wave);
    }
}
