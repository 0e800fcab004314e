/*
 * The control region, built by the steps of TS 36.211, 6.2.4 and 6.7 to 6.9. It covers what the
 * vectors lack: TDD, the PHICH on four ports, and four symbols with the extended prefix.
 */
#include "standard/signal.h"

enum {
    MAX_QUADRUPLETS = 800
};

typedef struct region {
    ltea_cell cell;
    unsigned subframe, n_prb;
    bool extended_prefix, short_region;
    expected_signal signal;
    bool assigned[4][1200]; /* By the symbol and the subcarrier that represent a REG. */
} region;

static bool has_crs(const region *r, unsigned l)
{
    return l == 0 || (l == 1 && r->cell.n_ports == 4) || (l == 3 && r->extended_prefix);
}

static bool is_free_reg(const region *r, unsigned k, unsigned l)
{
    return k % (has_crs(r, l) ? 6 : 4) == 0 && !r->assigned[l][k];
}

/* Precodes a quadruplet and adds it to a REG. With four ports, pair i is on ports[i] and that + 2.
 */
static void add_quadruplet(region *r, unsigned k, unsigned l, const double complex *x,
                           const unsigned ports[2])
{
    const unsigned n_ports = r->cell.n_ports;
    for (unsigned i = 0; i < 4; i++, k++) {
        k += has_crs(r, l) && k % 3 == r->cell.cell_id % 3;
        const unsigned first = n_ports == 4 ? ports[i / 2] : 0;
        *element(&r->signal, first, l, k) += x[i] / (n_ports > 1 ? M_SQRT2 : 1);
        if (n_ports > 1) {
            *element(&r->signal, first + n_ports / 2, l, k) +=
                (i % 2 == 0 ? -conj(x[i + 1]) : conj(x[i - 1])) / M_SQRT2;
        }
    }
}

static void add_qpsk(region *r, unsigned k, unsigned l, const uint8_t *bits, double gain)
{
    double complex x[4];
    for (size_t i = 0; i < 4; i++) {
        x[i] = gain * (1.0 - 2 * bits[2 * i] + I * (1.0 - 2 * bits[2 * i + 1])) / M_SQRT2;
    }
    add_quadruplet(r, k, l, x, (const unsigned[]){0, 1});
}

static uint32_t indicator_init(const region *r)
{
    return (r->subframe + 1) * (2 * r->cell.cell_id + 1) * 512 + r->cell.cell_id;
}

static void add_pcfich(region *r, unsigned cfi)
{
    static const char *const patterns[] = {"011", "101", "110"};
    uint8_t bits[32];
    for (size_t i = 0; i < 32; i++) {
        bits[i] = patterns[cfi - 1][i % 3] == '1';
    }
    scramble(indicator_init(r), bits, 32);
    for (unsigned i = 0; i < 4; i++) {
        const unsigned k =
            (6 * (r->cell.cell_id % (2 * r->n_prb)) + i * r->n_prb / 2 * 6) % (12 * r->n_prb);
        add_qpsk(r, k, 0, bits + (size_t)8 * i, 1);
        r->assigned[0][k] = true;
    }
}

static unsigned count_groups(const region *r)
{
    static const char *const m[] = {"21---21---", "01--101--1", "00-1000-10", "10---00011",
                                    "00--000011", "00-0000010", "11---11--1"};
    static const double n_g[] = {1.0 / 6, 0.5, 1, 2};
    const unsigned base = (unsigned)ceil(n_g[r->cell.phich_resource] * r->n_prb / 8 - 1e-9);
    const int factor =
        r->cell.duplex == LTEA_DUPLEX_TDD ? m[r->cell.tdd_config][r->subframe] - '0' : 1;
    return (unsigned)factor * base * (r->extended_prefix ? 2 : 1);
}

/* Returns the 12 symbols of one PHICH, aligned with the REGs. */
static double complex *spread(const region *r, const ltea_phich *phich, bool ack)
{
    static const char *const rows[] = {"++++", "+-+-", "++--", "+--+"};
    const unsigned n_sf = r->extended_prefix ? 2 : 4;
    double complex *const d = BUFFER(double complex, 12);
    uint8_t c[12] = {0};
    scramble(indicator_init(r), c, 12);
    for (unsigned i = 0; i < 3 * n_sf; i++) {
        const double complex w = (rows[phich->sequence % n_sf][i % n_sf] == '+' ? 1 : -1) *
                                 (phich->sequence >= n_sf ? I : 1);
        d[r->extended_prefix ? i / 2 * 4 + i % 2 + 2 * (phich->group % 2) : i] =
            w * (1 - 2 * c[i]) * (ack ? -1 - I : 1 + I) / M_SQRT2;
    }
    return d;
}

/* Sends a random PHICH in every group, unless the groups do not fit. */
static void add_phich(region *r, ltea_cf32 *grid, size_t n_grid)
{
    unsigned numbered[3][300];
    unsigned n[3] = {0};
    for (unsigned l = 0; l < 3; l++) {
        for (unsigned k = 0; k < 12 * r->n_prb; k++) {
            if (is_free_reg(r, k, l)) {
                numbered[l][n[l]++] = k;
            }
        }
    }
    const bool extended = r->cell.phich_duration == LTEA_PHICH_EXTENDED;
    const bool two = extended && r->short_region;
    const bool fits = extended || 3 * count_groups(r) <= n[0] * (r->extended_prefix ? 2 : 1);
    for (unsigned group = 0; group < count_groups(r); group++) {
        const unsigned m = r->extended_prefix ? group / 2 : group;
        const ltea_phich phich = {sizeof phich, group, random_below(r->extended_prefix ? 4 : 8)};
        const bool ack = random_below(2);
        const double complex *const d = spread(r, &phich, ack);
        EXPECT(fits ==
               (ltea_phich_map(&r->cell, r->subframe, &phich, ack, 0, grid, n_grid) == LTEA_OK));
        for (unsigned i = 0; i < 3; i++) {
            const unsigned l = !extended ? 0 : two ? (m / 2 + i + 1) % 2 : i;
            const unsigned k =
                numbered[l][(r->cell.cell_id * n[l] / n[two] + m + i * n[l] / 3) % n[l]];
            if (fits) {
                add_quadruplet(r, k, l, d + (size_t)4 * i,
                               (const unsigned[]){(i + m) % 2, (i + m) % 2});
            }
            r->assigned[l][k] = true;
        }
    }
}

/* Sends a random DCI. Gives its scrambled bits among those of all CCEs, and each REG's gain. */
static void send_dci(const region *r, const ltea_pdcch *pdcch, uint8_t *all_bits, double *gains,
                     ltea_cf32 *grid, size_t n_grid)
{
    const size_t a = 8 + random_below(48);
    uint8_t *const c = random_bits(a + 16);
    uint8_t *const d = BUFFER(uint8_t, 3 * (a + 16));
    OK(ltea_pdcch_map(&r->cell, pdcch, c, a, grid, n_grid));
    OK(ltea_crc_attach(LTEA_CRC_16, c, a + 16));
    for (size_t k = 0; k < 16; k++) {
        c[a + k] ^= (uint8_t)((pdcch->rnti >> (15 - k) & 1) ^ (k == 15 ? pdcch->ue_antenna : 0));
    }
    OK(ltea_convolutional_encode(c, a + 16, d, 3 * (a + 16)));
    OK(ltea_convolutional_match(d, 3 * (a + 16), all_bits + (size_t)72 * pdcch->first_cce,
                                (size_t)72 * pdcch->level));
    for (unsigned i = 0; i < 9 * pdcch->level; i++) {
        gains[9 * pdcch->first_cce + i] = sqrtf(from_db(pdcch->gain_db));
    }
}

/* Returns the quadruplet at each output of the sub-block interleaver (TS 36.212, 5.1.4.2.1). */
static size_t *interleave(size_t n_quadruplets)
{
    static const size_t columns[32] = {1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15, 31,
                                       0, 16, 8, 24, 4, 20, 12, 28, 2, 18, 10, 26, 6, 22, 14, 30};
    const size_t n_rows = (n_quadruplets + 31) / 32;
    const size_t n_nulls = 32 * n_rows - n_quadruplets;
    size_t *const w = BUFFER(size_t, n_quadruplets);
    for (size_t i = 0, count = 0; i < 32 * n_rows; i++) {
        const size_t y = columns[i / n_rows] + 32 * (i % n_rows);
        if (y >= n_nulls) {
            w[count++] = y - n_nulls;
        }
    }
    return w;
}

/* Fills the CCEs with PDCCHs of random levels, and returns their number. */
static unsigned add_pdcch(region *r, unsigned cfi, ltea_cf32 *grid, size_t n_grid)
{
    unsigned regs[MAX_QUADRUPLETS][2];
    unsigned n_regs = 0;
    for (unsigned k = 0; k < 12 * r->n_prb; k++) {
        for (unsigned l = 0; l < cfi + (r->n_prb <= 10); l++) {
            if (is_free_reg(r, k, l)) {
                regs[n_regs][0] = k;
                regs[n_regs++][1] = l;
            }
        }
    }
    uint8_t bits[8 * MAX_QUADRUPLETS] = {0};
    double gains[MAX_QUADRUPLETS] = {0};
    DEFAULTS(ltea_pdcch, pdcch);
    pdcch.subframe = r->subframe;
    pdcch.cfi = cfi;
    for (; pdcch.first_cce < n_regs / 9; pdcch.first_cce += pdcch.level) {
        pdcch.level = 1U << random_below(4);
        while (pdcch.first_cce % pdcch.level != 0 || pdcch.first_cce + pdcch.level > n_regs / 9) {
            pdcch.level /= 2;
        }
        pdcch.rnti = 1 + random_below(65535);
        pdcch.ue_antenna = random_below(2);
        pdcch.gain_db = (float)random_below(10) - 6;
        send_dci(r, &pdcch, bits, gains, grid, n_grid);
    }
    scramble(r->subframe * 512 + r->cell.cell_id, bits, sizeof bits);
    const size_t *const w = interleave(n_regs);
    for (unsigned m = 0; m < n_regs; m++) {
        const size_t z = w[(m + r->cell.cell_id) % n_regs];
        add_qpsk(r, regs[m][0], regs[m][1], bits + 8 * z, gains[z]);
    }
    return n_regs / 9;
}

static void compare_subframe(const ltea_cell *cell, unsigned subframe, unsigned cfi)
{
    region r = {.cell = *cell,
                .subframe = subframe,
                .n_prb = cell->bandwidth,
                .extended_prefix = cell->cyclic_prefix == LTEA_CP_EXTENDED,
                .short_region =
                    cell->duplex == LTEA_DUPLEX_TDD && (subframe == 1 || subframe == 6)};
    const unsigned n_symbols = cfi + (r.n_prb <= 10);
    const unsigned most = r.short_region ? 2 : 4;
    const unsigned least = cell->phich_duration == LTEA_PHICH_NORMAL ? 1 : r.short_region ? 2 : 3;
    DEFAULTS(ltea_control_region, found);
    if (n_symbols < least || n_symbols > most) {
        REFUSED(ltea_control_region_get(cell, subframe, cfi, &found), "cfi");
        return;
    }
    r.signal = empty_signal(cell->bandwidth, cell->cyclic_prefix, cell->n_ports);
    const size_t n_grid = cell->n_ports * r.signal.carrier.n_elements;
    ltea_cf32 *const grid = BUFFER(ltea_cf32, n_grid);
    OK(ltea_control_region_get(cell, subframe, cfi, &found));
    OK(ltea_pcfich_map(cell, subframe, cfi, 0, grid, n_grid));
    add_pcfich(&r, cfi);
    add_phich(&r, grid, n_grid);
    EXPECT(found.n_cce == add_pdcch(&r, cfi, grid, n_grid));
    EXPECT(found.n_symbols == n_symbols && found.n_phich_groups == count_groups(&r));
    expect_grid(&r.signal, grid);
}

/* Each run has one uplink-downlink configuration, and the last has FDD. */
TEST_EACH(the_control_region_follows_the_standard, 8)
{
    static const ltea_bandwidth bandwidths[] = {6, 6, 6, 6, 6, 15, 15, 15, 25, 25, 50, 75, 100};
    DEFAULTS(ltea_cell, cell);
    cell.duplex = RUN < 7 ? LTEA_DUPLEX_TDD : LTEA_DUPLEX_FDD;
    cell.tdd_config = RUN % 7;
    for (unsigned trial = 0; trial < 90; trial++) {
        cell.cell_id = random_below(504);
        cell.bandwidth = bandwidths[random_below(COUNT(bandwidths))];
        cell.cyclic_prefix = (ltea_cyclic_prefix)random_below(2);
        cell.n_ports = 1U << random_below(3);
        cell.phich_duration = (ltea_phich_duration)random_below(2);
        cell.phich_resource = (ltea_phich_resource)random_below(4);
        if (RUN == 7 || !ltea_frame_is_uplink(cell.duplex, cell.tdd_config, trial % 10)) {
            compare_subframe(&cell, trial % 10, 1 + trial % 3);
        }
    }
}
