/* The PUCCH transmitter against the steps of TS 36.211, 5.4 and 5.5.2.2, written plainly. */
#include "standard/signal.h"

/* One antenna port in one slot. */
typedef struct port_slot {
    const ltea_pucch_grant *grant;
    const expected_signal *signal;
    bool normal; /* The cyclic prefix. */
    unsigned port;
    unsigned resource;  /* n_PUCCH */
    unsigned slot;      /* 0 or 1, within the subframe. */
    unsigned n_symbols; /* Those that are sent. */
} port_slot;

/* Eight bits of a Gold sequence as a number, the first being the least significant. */
static unsigned gold_byte(uint32_t c_init, size_t index)
{
    uint8_t c[8 * 7 * 20];
    OK(ltea_gold_sequence(c_init, c, sizeof c));
    unsigned value = 0;
    for (unsigned i = 0; i < 8; i++) {
        value += (unsigned)c[8 * index + i] << i;
    }
    return value;
}

/* 5.4: the cell's cyclic shift n_cs^cell(n_s, l). */
static unsigned cell_shift(const port_slot *at, unsigned l)
{
    const unsigned n_s = 2 * at->grant->subframe + at->slot;
    return gold_byte(at->grant->cell_id, (at->normal ? 7 : 6) * n_s + l);
}

/* 5.4.3: maps value k of symbol l to resource block m, with the power shared among the ports. */
static void map(const port_slot *at, unsigned m, unsigned l, unsigned k, double complex value)
{
    const unsigned prb = (m + at->slot) % 2 == 0 ? m / 2 : at->signal->carrier.n_prb - 1 - m / 2;
    *element(at->signal, at->port, (at->normal ? 7 : 6) * at->slot + l, 12 * prb + k) =
        value / sqrt(at->signal->n_ports);
}

/* Maps `value` times the base sequence (5.5.1.3), `shift` twelfths on from the cell's own shift. */
static void map_sequence(const port_slot *at, unsigned m, unsigned l, unsigned shift,
                         double complex value)
{
    const ltea_pucch_grant *const grant = at->grant;
    const unsigned hop =
        grant->group_hopping ? gold_byte(grant->cell_id / 30, 2 * grant->subframe + at->slot) : 0;
    const unsigned n_cs = (cell_shift(at, l) + shift) % 12;
    ltea_cf32 base[12];
    OK(ltea_base_sequence((hop + grant->cell_id) % 30, 0, 0, base, 12));
    for (unsigned k = 0; k < 12; k++) {
        map(at, m, l, k, value * turns(n_cs * k / 12.0) * widen(base[k]));
    }
}

/* Tables 5.4.1-1 and 5.4.2-1: the symbol of 0, 1 or 2 HARQ-ACK bits. */
static double complex ack_symbol(const uint8_t *bits, size_t n_bits)
{
    const double complex of_two[2][2] = {{1, -I}, {I, -1}};
    return n_bits == 0 ? 1 : n_bits == 1 ? 1 - 2 * bits[0] : of_two[bits[0]][bits[1]];
}

/* 5.4.1: n'(n_s), the place of a format 1 resource among the N' shifts of its block. */
static unsigned format_1_index(const port_slot *at, unsigned n_mixed, unsigned n_shifts)
{
    const unsigned c = at->normal ? 3 : 2;
    const unsigned delta = at->grant->delta_shift;
    if (at->resource >= n_mixed) {
        const unsigned first = (at->resource - n_mixed) % (c * 12 / delta);
        return at->slot == 0 ? first : c * (first + 1) % (c * 12 / delta + 1) - 1;
    }
    const unsigned h = (at->resource + (at->normal ? 2 : 0)) % n_mixed;
    return at->slot == 0 ? at->resource : h / c + h % c * n_shifts / delta;
}

/* 5.4.1 and 5.5.2.2.1. The cover codes of lengths 2 and 3 are rows of the DFT. */
static void add_format_1(const port_slot *at, double complex d)
{
    static const int walsh[3][4] = {{1, 1, 1, 1}, {1, -1, 1, -1}, {1, -1, -1, 1}};
    const ltea_pucch_grant *const grant = at->grant;
    const unsigned c = at->normal ? 3 : 2; /* Also the number of DMRS symbols. */
    const unsigned delta = grant->delta_shift;
    const unsigned n_mixed = c * grant->n_cs_1 / delta;
    const bool mixed = at->resource < n_mixed;
    const unsigned n_shifts = mixed ? grant->n_cs_1 : 12;
    const unsigned index = format_1_index(at, n_mixed, n_shifts);
    const unsigned dmrs_oc = index * delta / n_shifts;
    const unsigned data_oc = at->normal ? dmrs_oc : 2 * dmrs_oc;
    const unsigned shift =
        (index * delta + (at->normal ? data_oc % delta : data_oc / 2)) % n_shifts;
    const unsigned m =
        grant->n_rb_2 +
        (mixed ? 0 : (at->resource - n_mixed) / (c * 12 / delta) + (grant->n_cs_1 + 7) / 8);
    for (unsigned l = 0, n_data = 0; l < at->n_symbols; l++) {
        if (l >= 2 && l < 2 + c) {
            map_sequence(at, m, l, shift, turns((double)(dmrs_oc * (l - 2)) / c));
            continue;
        }
        const double complex w =
            at->n_symbols - c == 4 ? walsh[data_oc][n_data] : turns(data_oc * n_data / 3.0);
        map_sequence(at, m, l, shift, (index % 2 == 0 ? 1 : I) * w * d);
        n_data++;
    }
}

/* Table 5.5.2.2.2-1, for formats 2 and 3. */
static bool is_dmrs(const port_slot *at, unsigned l)
{
    return at->normal ? l == 1 || l == 5 : l == 3;
}

/* 5.4.2. Formats 2a and 2b put `ack` on the second DMRS symbol of each slot. */
static void add_format_2(const port_slot *at, const double complex *d, double complex ack)
{
    const unsigned n = at->resource;
    const bool mixed = n >= 12 * at->grant->n_rb_2;
    const unsigned first = mixed ? (n + at->grant->n_cs_1 + 1) % 12 : n % 12;
    const unsigned second = mixed ? (12 + 10 - n % 12) % 12 : 12 * (first + 1) % 13 - 1;
    for (unsigned l = 0, i = 5 * at->slot; l < at->n_symbols; l++) {
        const double complex value = !is_dmrs(at, l) ? d[i++] : l == 5 ? ack : 1;
        map_sequence(at, n / 12, l, at->slot == 0 ? first : second, value);
    }
}

/* 5.4.2A, with Table 5.4.2A-1 for the cover codes and Table 5.5.2.2.1-4 for the DMRS shifts. */
static void add_format_3(const port_slot *at, const double complex *d)
{
    static const int walsh[4][4] = {{1, 1, 1, 1}, {1, -1, 1, -1}, {1, 1, -1, -1}, {1, -1, -1, 1}};
    static const unsigned dmrs_shifts[2][5] = {{0, 3, 6, 8, 10}, {0, 3, 6, 9}};
    const bool shortened = at->grant->shortened;
    const unsigned first_oc = at->resource % (shortened ? 4 : 5);
    const unsigned n_oc = at->slot == 0 || shortened ? first_oc : 3 * first_oc % 5;
    const unsigned m = at->resource / 5;
    for (unsigned l = 0, n = 0; l < at->n_symbols; l++) {
        if (is_dmrs(at, l)) {
            map_sequence(at, m, l, dmrs_shifts[shortened][n_oc], 1);
            continue;
        }
        const double complex w =
            shortened && at->slot == 1 ? walsh[n_oc][n] : turns(n_oc * n / 5.0);
        const unsigned n_cs = cell_shift(at, l);
        double complex y[12];
        for (unsigned i = 0; i < 12; i++) {
            y[i] = w * turns(floor(n_cs / 64.0) / 4) * d[12 * at->slot + (i + n_cs) % 12];
        }
        for (unsigned k = 0; k < 12; k++) {
            map(at, m, l, k, dft_output(y, 12, k));
        }
        n++;
    }
}

/* TS 36.212, 5.2.3.1: the 48 coded bits of format 3. */
static void encode_format_3(const uint8_t *bits, size_t n_bits, uint8_t *coded)
{
    if (n_bits <= 11) {
        OK(ltea_block_encode(LTEA_BLOCK_CODE_32, bits, n_bits, coded, 32));
        memcpy(coded + 32, coded, 16);
        return;
    }
    /* The even and the odd bits make a code word each, and those alternate in pairs of bits. */
    for (size_t word = 0; word < 2; word++) {
        uint8_t input[11];
        uint8_t output[24];
        size_t n_input = 0;
        for (size_t i = word; i < n_bits; i += 2) {
            input[n_input++] = bits[i];
        }
        OK(ltea_block_encode(LTEA_BLOCK_CODE_32, input, n_input, output, 24));
        for (size_t j = 0; j < 24; j += 2) {
            memcpy(coded + 2 * j + 2 * word, output + j, 2);
        }
    }
}

/* The scrambled QPSK symbols of formats 2 (the first 10) and 3 (all 24). */
static void modulate(const ltea_pucch_grant *grant, const uint8_t *bits, size_t n_bits,
                     double complex d[24])
{
    uint8_t b[48] = {0};
    if (grant->format == LTEA_PUCCH_3) {
        encode_format_3(bits, n_bits, b);
    } else {
        OK(ltea_block_encode(LTEA_BLOCK_CODE_20, bits, n_bits, b, 20));
    }
    scramble((grant->subframe + 1) * (2 * grant->cell_id + 1) * 65536 + grant->rnti, b, 48);
    for (size_t i = 0; i < 24; i++) {
        d[i] = (1.0 - 2 * b[2 * i] + I * (1.0 - 2 * b[2 * i + 1])) / M_SQRT2;
    }
}

static void expect_subframe(const ltea_pucch_config *config, const ltea_pucch_grant *grant,
                            size_t n_coded_input, size_t n_ack)
{
    const size_t n_bits = n_coded_input + n_ack;
    const uint8_t *const bits = random_bits(LTEA_PUCCH_MAX_BITS);
    const double complex ack = ack_symbol(bits + n_coded_input, n_ack);
    double complex d[24] = {0};
    if (n_coded_input > 0) {
        modulate(grant, bits, n_coded_input, d);
    }
    const expected_signal signal =
        empty_signal(config->bandwidth, config->cyclic_prefix, config->n_tx);
    for (unsigned i = 0; i < 2 * config->n_tx; i++) {
        const port_slot at = {
            .grant = grant,
            .signal = &signal,
            .normal = config->cyclic_prefix == LTEA_CP_NORMAL,
            .port = i / 2,
            .resource = grant->resource[i / 2],
            .slot = i % 2,
            .n_symbols = signal.carrier.n_symbols / 2 - (i % 2 == 1 && grant->shortened),
        };
        if (grant->format < LTEA_PUCCH_2) {
            add_format_1(&at, ack);
        } else if (grant->format < LTEA_PUCCH_3) {
            add_format_2(&at, d, ack);
        } else {
            add_format_3(&at, d);
        }
    }

    const size_t n_grid = config->n_tx * signal.carrier.n_elements;
    const size_t n_samples = config->n_tx * signal.carrier.n_samples;
    ltea_cf32 *const grid = random_samples(n_grid, 1);
    ltea_cf32 *const samples = BUFFER(ltea_cf32, n_samples);
    ltea_pucch_transmitter *transmitter = NULL;
    OK(ltea_pucch_transmitter_create(config, &transmitter));
    OK(ltea_pucch_transmit_grid(transmitter, grant, bits, n_bits, grid, n_grid));
    OK(ltea_pucch_transmit(transmitter, grant, bits, n_bits, samples, n_samples));
    ltea_pucch_transmitter_destroy(transmitter);
    expect_grid(&signal, grid);
    expect_baseband(&signal, samples);
}

/* Bit 0 of the variant selects the extended prefix, and bit 1 two ports. */
static ltea_pucch_config draw_config(unsigned variant)
{
    DEFAULTS(ltea_pucch_config, config);
    config.bandwidth = random_below(2) ? LTEA_BANDWIDTH_1_4_MHZ : LTEA_BANDWIDTH_3_MHZ;
    config.cyclic_prefix = variant % 2;
    config.n_tx = 1 + variant / 2 % 2;
    return config;
}

static ltea_pucch_grant draw_grant(ltea_pucch_format format, unsigned resource,
                                   unsigned n_resources)
{
    DEFAULTS(ltea_pucch_grant, grant);
    grant.format = format;
    grant.cell_id = random_below(504);
    grant.rnti = random_below(65536);
    grant.subframe = random_below(10);
    grant.group_hopping = random_below(2);
    grant.resource[0] = resource;
    grant.resource[1] = (resource + 1 + random_below(n_resources - 1)) % n_resources;
    return grant;
}

/* Each run takes every resource of the mixed block and of the next, and a few beyond. */
TEST_EACH(pucch_format_1_follows_the_standard, 4 * 3)
{
    static const unsigned mixed_shifts[3][2] = {{7, 0}, {4, 6}, {6, 3}};
    const unsigned delta = 1 + RUN / 4;
    const unsigned n_resources = 60 / delta;
    for (unsigned resource = 0; resource < n_resources; resource++) {
        const ltea_pucch_config config = draw_config(RUN);
        const unsigned n_ack = random_below(3);
        ltea_pucch_grant grant = draw_grant(LTEA_PUCCH_1 + n_ack, resource, n_resources);
        grant.delta_shift = delta;
        grant.n_cs_1 = mixed_shifts[delta - 1][config.n_tx - 1];
        grant.n_rb_2 = random_below(4);
        grant.shortened = random_below(2);
        expect_subframe(&config, &grant, 0, n_ack);
    }
}

/* Three blocks hold format 2 alone, and the mixed block leaves it 10 - n_cs_1 shifts. */
TEST_EACH(pucch_format_2_follows_the_standard, 4)
{
    const unsigned n_cs_1 = 1 + 2 * RUN;
    const unsigned n_resources = 3 * 12 + 10 - n_cs_1;
    for (unsigned resource = 0; resource < n_resources; resource++) {
        const ltea_pucch_config config = draw_config(RUN);
        const unsigned n_ack = config.cyclic_prefix == LTEA_CP_NORMAL ? random_below(3) : 0;
        ltea_pucch_grant grant = draw_grant(LTEA_PUCCH_2 + n_ack, resource, n_resources);
        grant.n_cs_1 = n_cs_1;
        grant.n_rb_2 = 3;
        expect_subframe(&config, &grant, 1 + resource % 13, n_ack);
    }
}

TEST_EACH(pucch_format_3_follows_the_standard, 4 * 2)
{
    for (unsigned resource = 0; resource < 22; resource++) {
        const ltea_pucch_config config = draw_config(RUN);
        ltea_pucch_grant grant = draw_grant(LTEA_PUCCH_3, resource, 22);
        grant.shortened = RUN / 4;
        expect_subframe(&config, &grant, 1 + (resource + RUN) % 22, 0);
    }
}
