/*
 * The PUSCH transmitter against the steps of TS 36.212, 5.2.2 and TS 36.211, 5.3, written plainly.
 * The CRCs, turbo code, circular buffer, constellations and demodulation reference signal (DMRS)
 * come from the modules, whose own suites compare them with the standard.
 */
#include "standard/signal.h"
#include "standard/ulsch.h"

/* The modulation symbols of codeword q, on `n_layers` layers and `n_columns` SC-FDMA symbols. */
static const ltea_cf32 *codeword_symbols(const ltea_pusch_grant *grant, unsigned q,
                                         const uint8_t *payload, size_t n_layers, size_t n_columns)
{
    const size_t n_rows = (size_t)12 * grant->n_prb;
    const size_t n_groups = n_rows * n_columns;
    const size_t group = n_layers * grant->modulation[q];
    const uint8_t *const coded =
        encode_ulsch(payload, grant->n_bits[q], grant->rv[q], n_groups, group);
    /* TS 36.212, 5.2.2.8: the channel interleaver is written by rows and read by columns. */
    uint8_t *const bits = BUFFER(uint8_t, n_groups * group);
    for (size_t i = 0; i < n_groups; i++) {
        memcpy(bits + (i % n_columns * n_rows + i / n_columns) * group, coded + i * group, group);
    }
    /* TS 36.211, 5.3.1 and 5.3.2 */
    scramble(grant->rnti * 16384 + q * 8192 + grant->subframe * 512 + grant->cell_id, bits,
             n_groups * group);
    ltea_cf32 *const symbols = BUFFER(ltea_cf32, n_groups * n_layers);
    OK(ltea_modulate(grant->modulation[q], bits, n_groups * group, symbols, n_groups * n_layers));
    return symbols;
}

/* TS 36.211, 5.3.4: the subcarrier that takes value i of a symbol in slot 0 or 1. */
static size_t subcarrier(const ltea_pusch_grant *grant, size_t slot, size_t i)
{
    if (grant->n_clusters == 2) {
        const size_t first_width = (size_t)12 * grant->cluster_prb[0];
        return i < first_width ? (size_t)12 * grant->cluster_start[0] + i
                               : (size_t)12 * grant->cluster_start[1] + i - first_width;
    }
    const bool hops = slot == 1 && grant->prb_start_slot1 != LTEA_NO_HOPPING;
    return 12 * (hops ? (size_t)grant->prb_start_slot1 : grant->prb_start) + i;
}

/* TS 36.211, 5.3.3A: adds value i of a layer's symbol l to every port. */
static void precode_and_map(const ltea_pusch_grant *grant, size_t layer, size_t l, size_t i,
                            double complex value, const expected_signal *signal)
{
    const size_t k = subcarrier(grant, 2 * l / signal->carrier.n_symbols, i);
    for (size_t port = 0; port < signal->n_ports; port++) {
        const double complex weight = grant->precoders != NULL
                                          ? widen(grant->precoders[port * grant->n_layers + layer])
                                          : (port == layer) / sqrt(grant->n_layers);
        *element(signal, port, l, k) += weight * value;
    }
}

/* TS 36.211, 5.5.2.1.2: the DMRS is symbol 3 of a slot, or 2 with the extended prefix. */
static size_t dmrs_symbol(const expected_signal *signal, size_t slot)
{
    return signal->carrier.n_symbols == 14 ? 7 * slot + 3 : 6 * slot + 2;
}

static void add_dmrs(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                     const expected_signal *signal)
{
    DEFAULTS(ltea_dmrs_config, dmrs);
    dmrs.cyclic_prefix = config->cyclic_prefix;
    dmrs.cell_id = grant->cell_id;
    dmrs.subframe = grant->subframe;
    dmrs.n_prb = grant->n_prb;
    dmrs.n_layers = grant->n_layers;
    dmrs.cyclic_shift = grant->cyclic_shift;
    dmrs.dci_cyclic_shift = grant->dci_cyclic_shift;
    dmrs.delta_ss = grant->delta_ss;
    dmrs.group_hopping = grant->group_hopping;
    dmrs.sequence_hopping = grant->sequence_hopping;
    /* 5.5.2.1.1: only DCI format 0, which grants a single port, can go without the cover code. */
    dmrs.cover_code = grant->cover_code || config->n_tx > 1;
    const size_t width = (size_t)12 * grant->n_prb;
    const size_t n_pilots = 2 * width * grant->n_layers;
    ltea_cf32 *const pilots = BUFFER(ltea_cf32, n_pilots);
    OK(ltea_dmrs_generate(&dmrs, pilots, n_pilots));
    for (size_t i = 0; i < n_pilots; i++) {
        precode_and_map(grant, i / (2 * width), dmrs_symbol(signal, i / width % 2), i % width,
                        widen(pilots[i]), signal);
    }
}

/* TS 36.211, 5.3.2A and 5.3.3: layer mapping, then one DFT for each layer and symbol. */
static void add_codeword(const ltea_pusch_grant *grant, unsigned q, const uint8_t *payload,
                         size_t first_layer, size_t n_layers, const expected_signal *signal)
{
    const size_t width = (size_t)12 * grant->n_prb;
    const size_t n_symbols = signal->carrier.n_symbols - grant->shortened;
    const ltea_cf32 *d = codeword_symbols(grant, q, payload, n_layers, n_symbols - 2);
    double complex *const x = BUFFER(double complex, width);
    for (size_t l = 0; l < n_symbols; l++) {
        if (l == dmrs_symbol(signal, 0) || l == dmrs_symbol(signal, 1)) {
            continue;
        }
        for (size_t layer = 0; layer < n_layers; layer++) {
            for (size_t i = 0; i < width; i++) {
                x[i] = widen(d[n_layers * i + layer]);
            }
            for (size_t k = 0; k < width; k++) {
                precode_and_map(grant, first_layer + layer, l, k, dft_output(x, width, k), signal);
            }
        }
        d += n_layers * width;
    }
}

/* Table 5.3.2A.2-1: the layers of each codeword, for every number of ports. */
static const struct {
    unsigned n_ports, layers[2];
} ranks[] = {{1, {1, 0}}, {2, {1, 0}}, {2, {1, 1}}, {4, {1, 0}},
             {4, {2, 0}}, {4, {1, 1}}, {4, {1, 2}}, {4, {2, 2}}};

/* The allocation is in turn contiguous, hopping between the slots, and in two clusters. */
static ltea_pusch_grant draw_grant(unsigned variant)
{
    static const unsigned widths[] = {1, 2, 3, 6, 10};
    DEFAULTS(ltea_pusch_grant, grant);
    grant.cell_id = random_below(504);
    grant.rnti = random_below(65536);
    grant.subframe = random_below(10);
    grant.cyclic_shift = random_below(8);
    grant.dci_cyclic_shift = variant % 8;
    grant.delta_ss = random_below(30);
    grant.group_hopping = random_below(2);
    grant.sequence_hopping = random_below(2);
    grant.cover_code = variant >= 16;
    grant.shortened = variant / 6 % 2;
    grant.n_prb = widths[variant % COUNT(widths)];
    if (variant % 3 == 2 && grant.n_prb > 1) {
        grant.n_clusters = 2;
        grant.cluster_prb[0] = 1 + random_below(grant.n_prb - 1);
        grant.cluster_prb[1] = grant.n_prb - grant.cluster_prb[0];
        grant.cluster_start[0] = random_below(3);
        grant.cluster_start[1] = 15 - grant.cluster_prb[1] - random_below(2);
        return grant;
    }
    grant.prb_start = random_below(16 - grant.n_prb);
    if (variant % 3 == 1) {
        grant.prb_start_slot1 = (int)random_below(16 - grant.n_prb);
    }
    return grant;
}

static void expect_subframe(const ltea_pusch_config *config, const ltea_pusch_grant *grant,
                            const unsigned layers[2])
{
    const size_t first_bytes = grant->n_bits[0] / 8;
    const size_t n_bytes = first_bytes + grant->n_bits[1] / 8;
    const uint8_t *const payload = random_bytes(n_bytes);
    const expected_signal signal =
        empty_signal(config->bandwidth, config->cyclic_prefix, config->n_tx);
    add_dmrs(config, grant, &signal);
    add_codeword(grant, 0, payload, 0, layers[0], &signal);
    if (layers[1] > 0) {
        add_codeword(grant, 1, payload + first_bytes, layers[0], layers[1], &signal);
    }

    const size_t n_grid = config->n_tx * signal.carrier.n_elements;
    const size_t n_samples = config->n_tx * signal.carrier.n_samples;
    ltea_cf32 *const grid = random_samples(n_grid, 1);
    ltea_cf32 *const samples = BUFFER(ltea_cf32, n_samples);
    ltea_pusch_transmitter *transmitter = NULL;
    OK(ltea_pusch_transmitter_create(config, &transmitter));
    OK(ltea_pusch_transmit_grid(transmitter, grant, payload, n_bytes, grid, n_grid));
    OK(ltea_pusch_transmit(transmitter, grant, payload, n_bytes, samples, n_samples));
    ltea_pusch_transmitter_destroy(transmitter);
    expect_grid(&signal, grid);
    expect_baseband(&signal, samples);
}

TEST_EACH(pusch_follows_the_standard_at_every_rank, COUNT(ranks))
{
    const unsigned *const layers = ranks[RUN].layers;
    DEFAULTS(ltea_pusch_config, config);
    config.bandwidth = LTEA_BANDWIDTH_3_MHZ;
    config.n_tx = ranks[RUN].n_ports;
    for (unsigned variant = 0; variant < 24; variant++) {
        config.cyclic_prefix = variant / 3 % 2;
        ltea_pusch_grant grant = draw_grant(variant);
        grant.n_layers = layers[0] + layers[1];
        grant.single_codeword = layers[0] == 2 && layers[1] == 0;
        for (unsigned q = 0; q < 2 && layers[q] > 0; q++) {
            /* Any whole number of bytes, so that filler bits and two code block sizes occur. */
            grant.modulation[q] = 2 + 2 * random_below(4);
            grant.n_bits[q] =
                (size_t)8 * (8 + random_below(6)) * grant.n_prb * layers[q] * grant.modulation[q];
            grant.rv[q] = random_below(4);
        }
        ltea_cf32 precoder[16];
        if (config.n_tx > 1 && variant % 7 != 0) {
            const size_t size =
                ltea_codebook_size(LTEA_CODEBOOK_REL10, config.n_tx, grant.n_layers);
            grant.precoders = precoder;
            grant.n_precoders = (size_t)config.n_tx * grant.n_layers;
            OK(ltea_codebook_entry(LTEA_CODEBOOK_REL10, config.n_tx, grant.n_layers,
                                   random_below((unsigned)size), precoder, grant.n_precoders));
        }
        expect_subframe(&config, &grant, layers);
    }
}

/* With 7 and 5 code blocks, the coded bits of neither codeword divide evenly among them. */
TEST(pusch_shares_coded_bits_among_code_blocks_in_whole_symbols_of_every_layer)
{
    static const unsigned layers[2] = {2, 2};
    DEFAULTS(ltea_pusch_config, config);
    DEFAULTS(ltea_pusch_grant, grant);
    config.n_tx = grant.n_layers = 4;
    grant.n_prb = 24;
    grant.modulation[0] = LTEA_256QAM;
    grant.modulation[1] = LTEA_64QAM;
    grant.n_bits[0] = 40000;
    grant.n_bits[1] = 28336;
    expect_subframe(&config, &grant, layers);
}
