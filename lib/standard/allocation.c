/* Uplink resource allocation types 0 and 1 (TS 36.213, 8.1.1 and 8.1.2). */
#include "base/check.h"
#include "base/scalar.h"

#include <lteaphy/allocation.h>
#include <lteaphy/numerology.h>

/* Returns how many runs of resource blocks a band has. The RIVs number them from 0. */
static unsigned count_runs(unsigned n_band)
{
    return n_band * (n_band + 1) / 2;
}

ltea_status ltea_riv_encode(unsigned n_band, unsigned prb_start, unsigned n_prb, unsigned *riv)
{
    LTEA_REQUIRE_RANGE(n_band, 1, LTEA_MAX_BAND_PRB);
    LTEA_REQUIRE_RANGE(n_prb, 1, n_band);
    LTEA_REQUIRE_RANGE(prb_start, 0, n_band - n_prb);
    LTEA_REQUIRE_POINTER(riv);
    *riv = n_prb - 1 <= n_band / 2 ? n_band * (n_prb - 1) + prb_start
                                   : n_band * (n_band - n_prb + 1) + (n_band - 1 - prb_start);
    return LTEA_OK;
}

ltea_status ltea_riv_decode(unsigned n_band, unsigned riv, unsigned *prb_start, unsigned *n_prb)
{
    LTEA_REQUIRE_RANGE(n_band, 1, LTEA_MAX_BAND_PRB);
    LTEA_REQUIRE(riv < count_runs(n_band), "riv is %u; for %u resource blocks it must be below %u",
                 riv, n_band, count_runs(n_band));
    LTEA_REQUIRE_POINTER(prb_start);
    LTEA_REQUIRE_POINTER(n_prb);
    /* Wide runs have the values at which a narrow run would pass the band's edge. */
    const unsigned quotient = riv / n_band;
    const unsigned remainder = riv % n_band;
    const bool narrow = quotient + remainder < n_band;
    *prb_start = narrow ? remainder : n_band - 1 - remainder;
    *n_prb = narrow ? quotient + 1 : n_band - quotient + 1;
    return LTEA_OK;
}

unsigned ltea_riv_bits(unsigned n_band)
{
    unsigned n_bits = 0;
    while (n_band <= LTEA_MAX_BAND_PRB && 1U << n_bits < count_runs(n_band)) {
        n_bits++;
    }
    return n_bits;
}

unsigned ltea_rbg_size(unsigned n_band)
{
    if (n_band == 0 || n_band > LTEA_MAX_BAND_PRB) {
        return 0;
    }
    return n_band <= 10 ? 1 : n_band <= 26 ? 2 : n_band <= 63 ? 3 : 4;
}

/*
 * The groups of a band have N boundaries, and two clusters begin and end at M = 4 different ones,
 * s_0 < s_1 < s_2 < s_3, counted from 1. Their index is the sum of the binomial coefficients
 * C(N - s_i, M - i): the combinatorial number system.
 */
enum {
    N_EDGES = 2 * LTEA_ALLOCATION_CLUSTERS
};

/* Returns C(n, k), which is 0 for n < k. */
static unsigned binomial(unsigned n, unsigned k)
{
    unsigned product = 1;
    for (unsigned i = 0; i < k; i++) {
        product = i < n ? product * (n - i) / (i + 1) : 0;
    }
    return product;
}

ltea_status ltea_clusters_encode(unsigned n_band, const unsigned *starts, size_t n_starts,
                                 const unsigned *widths, size_t n_widths, unsigned *index)
{
    LTEA_REQUIRE_RANGE(n_band, LTEA_BANDWIDTH_1_4_MHZ, LTEA_MAX_BAND_PRB);
    LTEA_REQUIRE_INPUT(starts, n_starts, LTEA_ALLOCATION_CLUSTERS);
    LTEA_REQUIRE_INPUT(widths, n_widths, LTEA_ALLOCATION_CLUSTERS);
    LTEA_REQUIRE_POINTER(index);
    const unsigned group = ltea_rbg_size(n_band);
    const unsigned n_groups = (unsigned)divide_up(n_band, group);
    unsigned sum = 0;
    for (unsigned i = 0; i < LTEA_ALLOCATION_CLUSTERS; i++) {
        LTEA_REQUIRE(widths[i] >= 1 && widths[i] <= n_band && starts[i] <= n_band - widths[i],
                     "cluster %u has %u resource blocks from block %u; it must have some, and lie "
                     "within the band's %u",
                     i, widths[i], starts[i], n_band);
        const unsigned end = starts[i] + widths[i];
        LTEA_REQUIRE(starts[i] % group == 0 && (end % group == 0 || end == n_band),
                     "cluster %u is resource blocks %u to %u; it must be whole groups of %u", i,
                     starts[i], end - 1, group);
        sum += binomial(n_groups - starts[i] / group, N_EDGES - 2 * i) +
               binomial(n_groups - (unsigned)divide_up(end, group), N_EDGES - 2 * i - 1);
    }
    LTEA_REQUIRE(starts[1] > starts[0] + widths[0],
                 "starts[1] is %u; it must leave a gap after the first cluster, which ends at %u",
                 starts[1], starts[0] + widths[0] - 1);
    *index = sum;
    return LTEA_OK;
}

ltea_status ltea_clusters_decode(unsigned n_band, unsigned index, unsigned *starts, size_t n_starts,
                                 unsigned *widths, size_t n_widths)
{
    LTEA_REQUIRE_RANGE(n_band, LTEA_BANDWIDTH_1_4_MHZ, LTEA_MAX_BAND_PRB);
    LTEA_REQUIRE_OUTPUT(starts, n_starts, LTEA_ALLOCATION_CLUSTERS);
    LTEA_REQUIRE_OUTPUT(widths, n_widths, LTEA_ALLOCATION_CLUSTERS);
    const unsigned group = ltea_rbg_size(n_band);
    const unsigned n_groups = (unsigned)divide_up(n_band, group);
    const unsigned n_indices = binomial(n_groups + 1, N_EDGES);
    LTEA_REQUIRE(index < n_indices, "index is %u; for %u resource blocks it must be below %u",
                 index, n_band, n_indices);
    /* Each edge is the first boundary whose coefficient fits in what is left of the index. */
    unsigned edges[N_EDGES];
    unsigned boundary = 0;
    for (unsigned i = 0; i < N_EDGES; i++) {
        while (binomial(n_groups - boundary, N_EDGES - i) > index) {
            boundary++;
        }
        index -= binomial(n_groups - boundary, N_EDGES - i);
        edges[i] = boundary < n_groups ? boundary * group : n_band;
    }
    for (size_t i = 0; i < LTEA_ALLOCATION_CLUSTERS; i++) {
        starts[i] = edges[2 * i];
        widths[i] = edges[2 * i + 1] - edges[2 * i];
    }
    return LTEA_OK;
}
