/*
 * Control information on PUSCH against the steps of TS 36.212, 5.2.2.6 to 5.2.2.8 and TS 36.211,
 * 5.3.1, written plainly. No public vectors have it on several layers.
 */
#include "standard/signal.h"
#include "standard/ulsch.h"

enum {
    X = 2, /* The two placeholders. */
    Y = 3
};

/* TS 36.213, Tables 8.6.3-1 to -3. */
static const double beta_ack[] = {2,      2.5,    3.125, 4,  5,  6.25, 8,   10,
                                  12.625, 15.875, 20,    31, 50, 80,   126, 1};
static const double beta_ri[] = {1.25, 1.625, 2, 2.5, 3.125, 4, 5, 6.25, 8, 10, 12.625, 15.875, 20};
static const double beta_cqi[] = {0,    0,   1.125, 1.25,  1.375, 1.625, 1.75, 2,
                                  2.25, 2.5, 2.875, 3.125, 3.5,   4,     5,    6.25};

typedef struct subframe {
    ltea_pusch_grant grant;
    ltea_uci_format uci;
    const unsigned *layers;
    bool extended;
    size_t m_sc, n_symb;
    const uint8_t *ack, *ri, *cqi;
    size_t q_ack, q_ri, q_cqi;
} subframe;

static double sum_of_k(const subframe *s, unsigned x)
{
    const segmentation blocks = segment(s->grant.n_bits[x] + 24);
    return (double)((blocks.c - blocks.c_minus) * blocks.k_plus + blocks.c_minus * blocks.k_minus);
}

static double initial_symbols(const subframe *s, unsigned x)
{
    return 12.0 * s->uci.initial_n_prb[x] * s->uci.initial_n_symbols[x];
}

/* Q' of HARQ-ACK or RI. */
static size_t q_prime(const subframe *s, double o, double beta)
{
    if (s->layers[1] == 0) {
        return (size_t)fmin(ceil(o * initial_symbols(s, 0) * beta / sum_of_k(s, 0)),
                            4.0 * (double)s->m_sc);
    }
    const double temp =
        ceil(o * initial_symbols(s, 0) * initial_symbols(s, 1) * beta /
             (sum_of_k(s, 0) * initial_symbols(s, 1) + sum_of_k(s, 1) * initial_symbols(s, 0)));
    const double q_m = fmin(s->grant.modulation[0], s->grant.modulation[1]);
    const double least = o <= 2    ? o
                         : o <= 11 ? ceil(2 * o / q_m)
                                   : ceil(2 * ceil(o / 2) / q_m) + ceil(2 * floor(o / 2) / q_m);
    return (size_t)fmax(fmin(temp, 4.0 * (double)s->m_sc), least);
}

static void count_symbols(subframe *s)
{
    const ltea_uci_format *const uci = &s->uci;
    const unsigned x = uci->cqi_codeword;
    s->q_ack = q_prime(s, uci->n_ack_bits, beta_ack[uci->ack_offset]);
    s->q_ri = q_prime(s, uci->n_ri_bits, beta_ri[uci->ri_offset]);
    s->q_cqi = (size_t)ceil((uci->n_cqi_bits + (uci->n_cqi_bits > 11 ? 8 : 0)) *
                            initial_symbols(s, x) * beta_cqi[uci->cqi_offset] / sum_of_k(s, x));
}

static void repeat_block_code(const uint8_t *o, size_t n_bits, uint8_t *q, size_t length)
{
    uint8_t b[32];
    OK(ltea_block_encode(LTEA_BLOCK_CODE_32, o, n_bits, b, 32));
    for (size_t i = 0; i < length; i++) {
        q[i] = b[i % 32];
    }
}

/* The Q_m Q' coded bits of HARQ-ACK or RI. */
static uint8_t *encode_short(const uint8_t *o, size_t n_bits, size_t n_symbols, size_t q_m)
{
    uint8_t *const q = BUFFER(uint8_t, n_symbols * q_m + 1);
    const size_t half = (n_symbols + 1) / 2 * q_m;
    if (n_bits > 11) {
        repeat_block_code(o, (n_bits + 1) / 2, q, half);
        repeat_block_code(o + (n_bits + 1) / 2, n_bits / 2, q + half, n_symbols * q_m - half);
    } else if (n_bits > 2) {
        repeat_block_code(o, n_bits, q, n_symbols * q_m);
    }
    for (size_t i = 0; n_bits <= 2 && i < n_symbols; i++) {
        const uint8_t three[3] = {o[0], o[1], o[0] ^ o[1]};
        memset(q + i * q_m, X, q_m);
        q[i * q_m] = n_bits == 1 ? o[0] : three[2 * i % 3];
        q[i * q_m + 1] = n_bits == 1 ? Y : three[(2 * i + 1) % 3];
    }
    return q;
}

static uint8_t *encode_ack(const subframe *s, size_t q_m)
{
    static const uint8_t w[4][4] = {{1, 1, 1, 1}, {1, 0, 1, 0}, {1, 1, 0, 0}, {1, 0, 0, 1}};
    const size_t n_bits = s->uci.n_ack_bits;
    uint8_t o[LTEA_MAX_ACK_BITS] = {0};
    for (size_t i = 0; i < n_bits; i++) {
        o[n_bits <= 11 ? i : i % 2 == 0 ? i / 2 : (n_bits + 1) / 2 + (i - 1) / 2] = s->ack[i];
    }
    const uint8_t *const plain = encode_short(o, n_bits, s->q_ack, q_m);
    uint8_t *const q = encode_short(o, n_bits, s->q_ack, q_m);
    const size_t m = n_bits == 1 ? 1 : 3;
    for (size_t i = 0, k = 0; s->uci.n_bundled > 0 && i < s->q_ack * q_m; i++) {
        if (plain[i] != X) {
            q[i] = plain[plain[i] == Y ? i - 1 : i] ^ w[(s->uci.n_bundled - 1) % 4][k / m];
            k = (k + 1) % (4 * m);
        }
    }
    return q;
}

static void encode_cqi(const subframe *s, uint8_t *q, size_t length)
{
    const size_t k = s->uci.n_cqi_bits + 8;
    if (s->uci.n_cqi_bits <= 11) {
        repeat_block_code(s->cqi, s->uci.n_cqi_bits, q, length);
        return;
    }
    uint8_t *const c = BUFFER(uint8_t, k);
    uint8_t *const d = BUFFER(uint8_t, 3 * k);
    memcpy(c, s->cqi, k - 8);
    OK(ltea_crc_attach(LTEA_CRC_8, c, k));
    OK(ltea_convolutional_encode(c, k, d, 3 * k));
    OK(ltea_convolutional_match(d, 3 * k, q, length));
}

/* Steps 3 and 5 of the interleaver. Each vector is its Q_m bits once for every layer. */
static void write_columns(const subframe *s, const unsigned *column_set, const uint8_t *q,
                          size_t n_vectors, size_t q_m, size_t n_layers, uint8_t *y, bool *taken)
{
    for (size_t i = 0, j = 0; i < n_vectors; i++, j = (j + 3) % 4) {
        const size_t index = (s->m_sc - 1 - i / 4) * s->n_symb + column_set[j];
        taken[index] = true;
        for (size_t layer = 0; layer < n_layers; layer++) {
            memcpy(y + (index * n_layers + layer) * q_m, q + i * q_m, q_m);
        }
    }
}

/* Returns codeword x after the interleaver, with its placeholders. */
static uint8_t *interleave(const subframe *s, unsigned x, const uint8_t *block)
{
    static const unsigned ri_columns[2][4] = {{1, 4, 7, 10}, {0, 3, 5, 8}};
    static const unsigned ack_columns[2][4] = {{2, 3, 8, 9}, {1, 2, 6, 7}};
    const size_t q_m = s->grant.modulation[x];
    const size_t group = q_m * s->layers[x];
    const size_t total = s->m_sc * s->n_symb;
    const size_t q_cqi = x == s->uci.cqi_codeword ? s->q_cqi : 0;
    const size_t g_prime = total - q_cqi - s->q_ri;
    uint8_t *const g = BUFFER(uint8_t, total * group);
    if (q_cqi > 0) {
        encode_cqi(s, g, q_cqi * group);
    }
    memcpy(g + q_cqi * group,
           encode_ulsch(block, s->grant.n_bits[x], s->grant.rv[x], g_prime, group),
           g_prime * group);

    uint8_t *const y = BUFFER(uint8_t, total * group);
    bool *const taken = BUFFER(bool, total);
    write_columns(s, ri_columns[s->extended], encode_short(s->ri, s->uci.n_ri_bits, s->q_ri, q_m),
                  s->q_ri, q_m, s->layers[x], y, taken);
    for (size_t i = 0, k = 0; i < total; i++) {
        if (!taken[i]) {
            memcpy(y + i * group, g + k++ * group, group);
        }
    }
    write_columns(s, ack_columns[s->extended], encode_ack(s, q_m), s->q_ack, q_m, s->layers[x], y,
                  taken);
    uint8_t *const h = BUFFER(uint8_t, total * group);
    for (size_t i = 0; i < total; i++) {
        memcpy(h + (i % s->n_symb * s->m_sc + i / s->n_symb) * group, y + i * group, group);
    }
    return h;
}

/* `sent` is the library's `[data symbol][layer][subcarrier]`. */
static void expect_codeword(const subframe *s, unsigned x, const uint8_t *block,
                            const ltea_cf32 *sent)
{
    const size_t n_symbols = s->m_sc * s->n_symb * s->layers[x];
    const size_t n_bits = n_symbols * s->grant.modulation[x];
    const uint8_t *const h = interleave(s, x, block);
    uint8_t *const b = BUFFER(uint8_t, n_bits);
    scramble(s->grant.rnti * 16384 + x * 8192, b, n_bits);
    for (size_t i = 0; i < n_bits; i++) {
        b[i] = h[i] == X ? 1 : h[i] == Y ? b[i - 1] : h[i] ^ b[i];
    }
    ltea_cf32 *const d = BUFFER(ltea_cf32, n_symbols);
    OK(ltea_modulate(s->grant.modulation[x], b, n_bits, d, n_symbols));
    for (size_t i = 0; i < n_symbols; i++) {
        const size_t layer = (size_t)x * s->layers[0] + i % s->layers[x];
        const size_t value = i / s->layers[x];
        const size_t row = value / s->m_sc * s->grant.n_layers + layer;
        EXPECT_NEAR(widen(sent[row * s->m_sc + value % s->m_sc]), widen(d[i]), 1e-6);
    }
}

static void draw_subframe(subframe *s)
{
    static const unsigned short_sizes[] = {0, 1, 1, 2, 2, 3, 11, 12, 17, 22};
    static const unsigned cqi_sizes[] = {0, 1, 4, 11, 12, 30};
    ltea_uci_format *const uci = &s->uci;
    OK(ltea_pusch_grant_init(&s->grant, sizeof s->grant));
    OK(ltea_uci_format_init(uci, sizeof *uci));
    s->extended = random_below(2);
    s->grant.uci = uci;
    s->grant.rnti = random_below(65536);
    s->grant.shortened = random_below(2);
    s->grant.n_prb = 3 + random_below(4);
    s->grant.n_layers = s->layers[0] + s->layers[1];
    s->grant.single_codeword = s->layers[1] == 0 && s->layers[0] == 2;
    s->m_sc = (size_t)12 * s->grant.n_prb;
    s->n_symb = (s->extended ? 10U : 12U) - s->grant.shortened;
    for (unsigned x = 0; x < 2 && s->layers[x] > 0; x++) {
        s->grant.modulation[x] = 2 + 2 * random_below(4);
        s->grant.n_bits[x] = (size_t)8 * (8 + random_below(6)) * s->grant.n_prb * s->layers[x] *
                             s->grant.modulation[x];
        s->grant.rv[x] = random_below(4);
        uci->initial_n_prb[x] = 2 + random_below(4);
        uci->initial_n_symbols[x] = (s->extended ? 10 : 12) - random_below(2);
    }
    uci->n_ack_bits = short_sizes[random_below(COUNT(short_sizes))];
    uci->n_ri_bits = short_sizes[random_below(COUNT(short_sizes))];
    uci->n_cqi_bits = cqi_sizes[random_below(COUNT(cqi_sizes))];
    uci->n_bundled = uci->n_ack_bits <= 2 && random_below(2) ? 1 + random_below(9) : 0;
    uci->ack_offset = random_below(COUNT(beta_ack));
    uci->ri_offset = random_below(COUNT(beta_ri));
    uci->cqi_offset = 2 + random_below(COUNT(beta_cqi) - 2);
    uci->cqi_codeword = s->layers[1] > 0 ? random_below(2) : 0;
    s->ack = random_bits(LTEA_MAX_ACK_BITS);
    s->ri = random_bits(LTEA_MAX_RI_BITS);
    s->cqi = random_bits(30);
    count_symbols(s);
}

static void expect_subframe(const subframe *s, const ltea_pusch_config *config,
                            ltea_pusch_transmitter *transmitter)
{
    DEFAULTS(ltea_uci_layout, where);
    OK(ltea_uci_layout_get(config, &s->grant, 0, &where));
    EXPECT(where.n_ack_symbols == s->q_ack && where.n_ri_symbols == s->q_ri &&
           where.n_cqi_symbols == s->q_cqi);
    uint8_t *const payload = random_bytes(where.n_bytes);
    memcpy(payload + where.ack_start, s->ack, s->uci.n_ack_bits);
    memcpy(payload + where.ri_start, s->ri, s->uci.n_ri_bits);
    memcpy(payload + where.cqi_start, s->cqi, s->uci.n_cqi_bits);
    const size_t n_sent = s->n_symb * s->grant.n_layers * s->m_sc;
    ltea_cf32 *const sent = BUFFER(ltea_cf32, n_sent);
    OK(ltea_pusch_sent_symbols(transmitter, &s->grant, payload, where.n_bytes, sent, n_sent));
    expect_codeword(s, 0, payload, sent);
    if (s->layers[1] > 0) {
        expect_codeword(s, 1, payload + s->grant.n_bits[0] / 8, sent);
    }
}

static const unsigned codeword_layers[][2] = {{1, 0}, {2, 0}, {1, 1}, {1, 2}, {2, 2}};

TEST_EACH(uci_follows_the_standard_at_every_rank, COUNT(codeword_layers))
{
    ltea_pusch_config configs[2];
    ltea_pusch_transmitter *transmitters[2] = {NULL};
    for (unsigned extended = 0; extended < 2; extended++) {
        OK(ltea_pusch_config_init(&configs[extended], sizeof *configs));
        configs[extended].bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
        configs[extended].cyclic_prefix = extended;
        configs[extended].n_tx = 4;
        OK(ltea_pusch_transmitter_create(&configs[extended], &transmitters[extended]));
    }
    for (unsigned trial = 0; trial < 100; trial++) {
        subframe s = {.layers = codeword_layers[RUN]};
        draw_subframe(&s);
        expect_subframe(&s, &configs[s.extended], transmitters[s.extended]);
    }
    ltea_pusch_transmitter_destroy(transmitters[0]);
    ltea_pusch_transmitter_destroy(transmitters[1]);
}
