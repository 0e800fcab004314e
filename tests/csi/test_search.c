/* The RI, PMIs and CQIs against a search that is written out from the standard, in doubles. */
#include "csi/scene.h"

enum {
    MOST_TURNS = 16, /* Elements after which CDD repeats its precoders. */
    MAX_SINRS = 25 * MOST_TURNS * 2
};

typedef double complex matrix[4][4];

static double complex gain_of(const scene *s, unsigned rx, unsigned port, unsigned prb)
{
    return widen(s->channel[(rx * s->cell.n_ports + port) * s->carrier.n_elements + 12 * prb]);
}

/* The precoder of element i (TS 36.211, 6.3.4.2). */
static void find_precoder(const scene *s, ltea_pdsch_scheme scheme, unsigned rank, unsigned pmi,
                          unsigned i, matrix out)
{
    const bool cycles = scheme == LTEA_PDSCH_CDD;
    const unsigned index = !cycles ? pmi : s->cell.n_ports == 2 ? 0 : 12 + i / rank % 4;
    ltea_cf32 w[16];
    OK(ltea_codebook_entry(LTEA_CODEBOOK_REL8, s->cell.n_ports, rank, index, w, COUNT(w)));
    for (unsigned port = 0; port < s->cell.n_ports; port++) {
        for (unsigned layer = 0; layer < rank; layer++) {
            out[port][layer] = cycles ? 0 : widen(w[port * rank + layer]);
            for (unsigned k = 0; cycles && k < rank; k++) {
                out[port][layer] += widen(w[port * rank + k]) * turns(-(double)(i * k) / rank) *
                                    turns(-(double)(k * layer) / rank) / sqrt(rank);
            }
        }
    }
}

/* SINR = 1 / diag (I + A^H A / noise)^-1 - 1, by Gauss-Jordan elimination. */
static void mmse_sinrs(const scene *s, unsigned prb, unsigned rank, matrix w, double *sinr)
{
    double complex m[4][8] = {{0}};
    for (unsigned rx = 0; rx < s->seen.n_rx; rx++) {
        double complex a[4] = {0};
        for (unsigned i = 0; i < s->cell.n_ports * rank; i++) {
            a[i % rank] += gain_of(s, rx, i / rank, prb) * w[i / rank][i % rank];
        }
        for (unsigned i = 0; i < rank * rank; i++) {
            m[i / rank][i % rank] += conj(a[i / rank]) * a[i % rank] / s->seen.noise_variance;
        }
    }
    for (unsigned i = 0; i < rank; i++) {
        m[i][i] += 1;
        m[i][4 + i] = 1;
    }
    for (unsigned i = 0; i < rank * rank; i++) {
        const unsigned pivot = i / rank;
        const unsigned row = i % rank;
        const double complex factor = row == pivot ? 0 : m[row][pivot] / m[pivot][pivot];
        for (unsigned k = 0; k < 8; k++) {
            m[row][k] -= factor * m[pivot][k];
        }
    }
    for (unsigned i = 0; i < rank; i++) {
        sinr[i] = creal(m[i][i] / m[i][4 + i]) - 1;
    }
}

static void element_sinrs(const scene *s, const ltea_csi_report *r, unsigned pmi, unsigned prb,
                          unsigned i, double *sinr)
{
    const unsigned n_ports = s->cell.n_ports;
    if (r->scheme != LTEA_PDSCH_DIVERSITY) {
        matrix w;
        find_precoder(s, r->scheme, r->n_layers, pmi, i, w);
        mmse_sinrs(s, prb, r->n_layers, w, sinr);
        return;
    }
    const unsigned first = n_ports == 4 ? i / 2 % 2 : 0;
    sinr[0] = 0;
    for (unsigned rx = 0; rx < s->seen.n_rx; rx++) {
        sinr[0] += (squared(gain_of(s, rx, first, prb)) +
                    squared(gain_of(s, rx, first + n_ports / 2, prb))) /
                   2 / s->seen.noise_variance;
    }
}

static bool is_allowed(const scene *s, unsigned rank, unsigned pmi)
{
    const unsigned mode = s->config.mode;
    const bool two_ports = s->cell.n_ports == 2;
    const bool exists = mode <= 3    ? pmi == 0
                        : !two_ports ? true
                        : rank == 1  ? pmi < 4
                                     : pmi == 1 || pmi == 2;
    const unsigned bit = mode <= 3 ? rank - 1 : (two_ports ? 3 : 16) * (rank - 1) + pmi;
    return exists &&
           (s->config.codebook_subset == 0 || (s->config.codebook_subset >> bit & 1) != 0);
}

/* Returns 16 if the rank is not allowed. */
static unsigned best_pmi(const scene *s, const ltea_csi_report *r, unsigned first, unsigned n_prb)
{
    unsigned best = 16;
    double best_rate = 0;
    for (unsigned pmi = 0; pmi < 16; pmi++) {
        double rate = 0;
        for (unsigned prb = first; is_allowed(s, r->n_layers, pmi) && prb < first + n_prb; prb++) {
            double sinr[4];
            element_sinrs(s, r, pmi, prb, 0, sinr);
            for (unsigned layer = 0; layer < r->n_layers; layer++) {
                rate += log2(1 + sinr[layer]);
            }
        }
        if (rate > best_rate * (1 + 1e-5)) {
            best = pmi;
            best_rate = rate;
        }
    }
    return best;
}

/* Tries every CQI of a codeword with adaptation.h, and adds the best one's bits. */
static unsigned best_cqi(const scene *s, const ltea_csi_report *r, unsigned codeword,
                         unsigned first, unsigned n_prb, size_t *n_bits)
{
    ltea_pdsch_grant grant = reference_grant(s, r, first, n_prb);
    DEFAULTS(ltea_pdsch_layout, layout);
    OK(ltea_pdsch_layout_get(&s->cell, &grant, &layout));
    const unsigned n_turns = r->scheme >= LTEA_PDSCH_CODEBOOK ? 1 : 4 * r->n_layers;
    float all[MAX_SINRS];
    size_t n_sinr = 0;
    for (unsigned i = 0; i < n_prb * n_turns; i++) {
        const unsigned prb = first + i / n_turns;
        double sinr[4];
        element_sinrs(s, r, grant.pmi[prb], prb, i % n_turns, sinr);
        for (unsigned layer = 0; layer < layout.codeword_layers[codeword]; layer++) {
            all[n_sinr++] = (float)sinr[codeword * layout.codeword_layers[0] + layer];
        }
    }
    DEFAULTS(ltea_adaptation_config, reading);
    DEFAULTS(ltea_mcs, scheme);
    reading.waveform = LTEA_WAVEFORM_OFDM;
    ltea_mcs_set *set = NULL;
    OK(ltea_mcs_set_create(&set));
    unsigned cqi = 15;
    for (; cqi > 0; cqi--) {
        double bler = 1;
        set_cqi(s, codeword, cqi, &grant);
        scheme.modulation = grant.modulation[codeword];
        scheme.n_bits = grant.n_bits[codeword];
        scheme.n_elements = layout.n_elements * layout.codeword_layers[codeword];
        OK(ltea_mcs_set_add(set, &scheme));
        OK(ltea_mcs_predict(set, 15 - cqi, &reading, all, n_sinr, &bler));
        if (bler <= 0.1) {
            *n_bits += scheme.n_bits;
            break;
        }
    }
    ltea_mcs_set_destroy(set);
    return cqi;
}

/* Fills in a report that has its rank. Returns the bits that it carries, plus 1 if it is allowed.
 */
static size_t search_rank(const scene *s, ltea_csi_report *r)
{
    const unsigned n_prb = s->cell.bandwidth;
    const unsigned mode = s->config.mode;
    r->scheme = mode == 5         ? LTEA_PDSCH_MULTI_USER
                : mode > 3        ? LTEA_PDSCH_CODEBOOK
                : r->n_layers > 1 ? LTEA_PDSCH_CDD
                                  : LTEA_PDSCH_DIVERSITY;
    r->pmi = best_pmi(s, r, 0, n_prb);
    if (r->pmi == 16) {
        return 0;
    }
    r->subband_prb = n_prb == 6 ? 6 : 4;
    r->n_subbands = (n_prb + r->subband_prb - 1) / r->subband_prb;
    const unsigned n_codewords = r->n_layers > 1 ? 2 : 1;
    for (unsigned band = 0; band < r->n_subbands; band++) {
        const unsigned first = band * r->subband_prb;
        const unsigned width = band + 1 < r->n_subbands ? r->subband_prb : n_prb - first;
        size_t unused = 0;
        r->subband_pmi[band] = s->config.subband_pmi ? best_pmi(s, r, first, width) : r->pmi;
        for (unsigned i = 0; i < n_codewords; i++) {
            r->subband_cqi[band][i] = best_cqi(s, r, i, first, width, &unused);
        }
    }
    size_t n_bits = 1;
    for (unsigned i = 0; i < n_codewords; i++) {
        r->cqi[i] = best_cqi(s, r, i, 0, n_prb, &n_bits);
    }
    return n_bits;
}

static const struct {
    unsigned mode, n_ports, n_rx, n_subset_bits;
} setups[] = {{1, 1, 2, 0}, {2, 2, 1, 0},  {2, 4, 2, 0},  {3, 2, 2, 2},
              {3, 4, 4, 4}, {4, 2, 2, 6},  {4, 4, 2, 32}, {4, 4, 4, 64},
              {5, 2, 1, 4}, {5, 4, 2, 16}, {6, 2, 2, 4},  {6, 4, 1, 16}};

TEST_EACH(reports_equal_those_of_brute_force, COUNT(setups))
{
    static const ltea_bandwidth bandwidths[] = {6, 15, 25};
    const unsigned mode = setups[RUN].mode;
    const bool has_ranks = mode == 3 || mode == 4;
    unsigned ranks_seen = 0;
    for (unsigned trial = 0; trial < 12; trial++) {
        scene s = make_scene(bandwidths[trial % 3], mode, setups[RUN].n_ports, setups[RUN].n_rx);
        draw_channel(&s, 1 + random_below(5));
        s.seen.noise_variance = from_db(12 - 4.0 * trial);
        s.config.table = (ltea_mcs_table)random_below(2);
        s.config.subband_pmi = (mode == 4 || mode == 6) && trial % 4 < 2;
        for (unsigned bit = 0; trial % 2 == 1 && bit < setups[RUN].n_subset_bits; bit++) {
            s.config.codebook_subset |= (uint64_t)random_below(2) << bit;
        }
        DEFAULTS(ltea_csi_report, expected);
        size_t most_bits = 0;
        for (unsigned rank = 1; rank <= (has_ranks ? s.seen.n_rx : 1); rank++) {
            ltea_csi_report own = {.size = sizeof own, .n_layers = rank};
            const size_t n_bits = search_rank(&s, &own);
            expected = n_bits > most_bits ? own : expected;
            most_bits = n_bits > most_bits ? n_bits : most_bits;
        }
        const ltea_csi_report report = measure(&s);
        EXPECT_THAT(memcmp(&report, &expected, sizeof report) == 0,
                    "trial %u: rank %u, PMI %u and CQI %u, for %u, %u and %u", trial,
                    report.n_layers, report.pmi, report.cqi[0], expected.n_layers, expected.pmi,
                    expected.cqi[0]);
        ranks_seen |= 1U << report.n_layers;
    }
    EXPECT(__builtin_popcount(ranks_seen) >= (has_ranks ? 2 : 1));
}

TEST(subbands_have_the_sizes_of_the_standard)
{
    static const unsigned rows[][3] = {{6, 6, 1},  {15, 4, 4},  {25, 4, 7},
                                       {50, 6, 9}, {75, 8, 10}, {100, 8, 13}};
    for (size_t i = 0; i < COUNT(rows); i++) {
        scene s = make_scene((ltea_bandwidth)rows[i][0], 1, 1, 1);
        /* Only the last subband can be heard. */
        for (size_t k = 0; k < s.carrier.n_elements; k++) {
            const size_t prb = k % s.carrier.n_subcarriers / 12;
            s.channel[k].re = prb >= rows[i][1] * (rows[i][2] - 1) ? 100 : 0;
        }
        const ltea_csi_report report = measure(&s);
        EXPECT(report.subband_prb == rows[i][1] && report.n_subbands == rows[i][2]);
        for (unsigned band = 0; band < LTEA_MAX_SUBBANDS; band++) {
            EXPECT(report.subband_cqi[band][0] == (band + 1 == report.n_subbands ? 15 : 0));
        }
    }
}

TEST(power_and_the_error_of_the_estimate_count_as_noise_does)
{
    scene s = make_scene(LTEA_BANDWIDTH_5_MHZ, 4, 2, 2);
    draw_channel(&s, 3);
    s.seen.noise_variance = 0.02F;
    const ltea_csi_report plain = measure(&s);
    s.config.p_a_db += 10;
    EXPECT(measure(&s).cqi[0] > plain.cqi[0]);
    s.seen.noise_variance = 0.2F;
    const ltea_csi_report same = measure(&s);
    EXPECT(memcmp(&plain, &same, sizeof plain) == 0);
    s.seen.channel_error = 0.1F;
    EXPECT(measure(&s).cqi[0] + 2 <= plain.cqi[0]);
    s.seen.channel_error = 0;
    s.config.p_b = 3;
    const ltea_csi_report weaker = measure(&s);
    EXPECT(memcmp(plain.subband_cqi, weaker.subband_cqi, sizeof plain.subband_cqi) > 0);
}

TEST(a_special_subframe_is_measured_in_dwpts_alone)
{
    scene s = make_scene(LTEA_BANDWIDTH_3_MHZ, 2, 2, 2);
    draw_channel(&s, 2);
    s.seen.noise_variance = 0.1F;
    const ltea_csi_report whole = measure(&s);
    s.cell.duplex = LTEA_DUPLEX_TDD;
    s.cell.special_config = 1; /* Nine symbols. */
    for (size_t i = 0; i < s.seen.n_channel; i++) {
        s.channel[i].re = i / s.carrier.n_subcarriers % 14 < 9 ? s.channel[i].re : NAN;
    }
    ltea_csi_report report = measure(&s);
    EXPECT(whole.cqi[0] > 0 && memcmp(&whole, &report, sizeof whole) == 0);
    s.cell.special_config = 0;
    REFUSED(ltea_csi_measure(&s.cell, &s.config, &s.seen, &report), "DwPTS of 3 symbols");
    s.cell.duplex = LTEA_DUPLEX_FDD;
    REFUSED(ltea_csi_measure(&s.cell, &s.config, &s.seen, &report), "NaN");
}

TEST(silence_is_out_of_range_and_impossible_reports_are_refused)
{
    scene s = make_scene(LTEA_BANDWIDTH_1_4_MHZ, 4, 2, 1);
    s.seen.noise_variance = 0;
    ltea_csi_report report = measure(&s);
    EXPECT(report.n_layers == 1 && report.cqi[0] == 0);
    s.config.codebook_subset = 0x30;
    REFUSED(ltea_csi_measure(&s.cell, &s.config, &s.seen, &report), "allow no rank");
    s.config.codebook_subset = 0x40;
    REFUSED(ltea_csi_measure(&s.cell, &s.config, &s.seen, &report), "it has 6 bits");
    s = make_scene(LTEA_BANDWIDTH_1_4_MHZ, 3, 1, 1);
    REFUSED(ltea_csi_measure(&s.cell, &s.config, &s.seen, &report), "2 or 4 ports");
    s.config.mode = 1;
    s.config.subband_pmi = true;
    REFUSED(ltea_csi_measure(&s.cell, &s.config, &s.seen, &report), "only modes 4 and 6");
}
