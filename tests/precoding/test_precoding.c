#include "support/test.h"

static ltea_precoding_config shape(unsigned n_tx, unsigned n_rx, unsigned n_layers, size_t width)
{
    DEFAULTS(ltea_precoding_config, config);
    config.n_tx = n_tx;
    config.n_rx = n_rx;
    config.n_layers = n_layers;
    config.n_subcarriers = width;
    config.noise_variance = 0.3F;
    return config;
}

static size_t entries_of(ltea_codebook codebook, unsigned n_tx, unsigned n_layers,
                         ltea_cf32 *entries)
{
    OK(ltea_codebook_entries(codebook, n_tx, n_layers, entries, LTEA_MAX_CODEBOOK_VALUES));
    return ltea_codebook_size(codebook, n_tx, n_layers) * n_tx * n_layers;
}

TEST_EACH(precoders_have_unit_power_and_orthogonal_columns, 7 * 2 * 4)
{
    const ltea_codebook codebook = RUN / 8;
    const unsigned n_tx = RUN / 4 % 2 ? 4 : 2;
    const unsigned n = 1 + RUN % 4;
    const unsigned size = (unsigned)ltea_codebook_size(codebook, n_tx, n);
    const bool equal = codebook == LTEA_CODEBOOK_CM_PRESERVING_EQUAL ||
                       codebook == LTEA_CODEBOOK_CM_FRIENDLY_EQUAL;
    ltea_cf32 f[16];
    for (unsigned index = 0; index < size; index++) {
        const bool turned_off = codebook == LTEA_CODEBOOK_REL10 && n == 1 && index >= size * 2 / 3;
        OK(ltea_codebook_entry(codebook, n_tx, n, index, f, n_tx * n));
        EXPECT_NEAR(mean_power(f, n_tx * n) * n_tx * n, turned_off ? 0.5 : 1, 1e-6);
        for (size_t pair = 0; pair < n * n; pair++) {
            double complex product = 0;
            for (size_t tx = 0; tx < n_tx; tx++) {
                product += widen(f[tx * n + pair / n]) * conj(widen(f[tx * n + pair % n]));
            }
            if (pair / n != pair % n || equal) {
                EXPECT_NEAR(product, pair / n == pair % n ? 1.0 / n : 0, 1e-6);
            }
        }
    }
    REFUSED(ltea_codebook_entry(codebook, n_tx, n, size, f, 16), size > 0 ? "index" : "n_");
}

TEST_EACH(chordal_distances_match_an_independent_model, 10)
{
    static const struct {
        ltea_codebook codebook;
        unsigned n_tx, n_layers, size;
        double distance;
    } rows[] = {
        {LTEA_CODEBOOK_TURN_OFF, 2, 1, 6, M_SQRT1_2},
        {LTEA_CODEBOOK_REL8, 4, 1, 16, M_SQRT1_2},
        {LTEA_CODEBOOK_REL8, 4, 2, 16, 1},
        {LTEA_CODEBOOK_REL8, 4, 3, 16, M_SQRT1_2},
        {LTEA_CODEBOOK_TURN_OFF, 4, 1, 24, M_SQRT1_2},
        {LTEA_CODEBOOK_CM_PRESERVING, 4, 2, 16, M_SQRT1_2},
        {LTEA_CODEBOOK_CM_PRESERVING, 4, 3, 16, 0},
        {LTEA_CODEBOOK_CM_PRESERVING_EQUAL, 4, 3, 16, 0},
        {LTEA_CODEBOOK_CM_FRIENDLY, 4, 3, 20, M_SQRT1_2},
        {LTEA_CODEBOOK_CM_FRIENDLY_EQUAL, 4, 3, 20, M_SQRT1_2},
    };
    ltea_cf32 entries[LTEA_MAX_CODEBOOK_VALUES];
    const size_t n_values =
        entries_of(rows[RUN].codebook, rows[RUN].n_tx, rows[RUN].n_layers, entries);
    double distance = -1;
    EXPECT(n_values == rows[RUN].size * rows[RUN].n_tx * rows[RUN].n_layers);
    OK(ltea_chordal_distance(rows[RUN].n_tx, rows[RUN].n_layers, entries, n_values, &distance));
    EXPECT_NEAR(distance, rows[RUN].distance, 1e-4);
}

/* Each group's sum of SINRs, by the equaliser. */
static void score(const ltea_precoding_config *c, const ltea_cf32 *channel,
                  const ltea_cf32 *precoder, double *sums)
{
    const size_t width = c->n_subcarriers;
    ltea_precoding_config wideband = *c;
    wideband.n_groups = 1;
    DEFAULTS(ltea_equalizer_config, equalizer);
    equalizer.waveform = LTEA_WAVEFORM_OFDM;
    equalizer.n_rx = c->n_rx;
    equalizer.n_layers = c->n_layers;
    equalizer.n_subcarriers = width;
    equalizer.noise_variance = c->noise_variance;
    const size_t n_effective = c->n_rx * c->n_layers * width;
    ltea_cf32 *const effective = BUFFER(ltea_cf32, n_effective);
    float *const sinr = BUFFER(float, c->n_layers *width);
    OK(ltea_precode_channel(&wideband, precoder, c->n_tx * c->n_layers, channel,
                            c->n_rx * c->n_tx * width, effective, n_effective));
    OK(ltea_equalizer_sinr(&equalizer, effective, n_effective, sinr, c->n_layers * width));
    memset(sums, 0, c->n_groups * sizeof *sums);
    for (size_t i = 0; i < c->n_layers * width; i++) {
        sums[i % width * c->n_groups / width] += sinr[i];
    }
}

TEST_EACH(selection_finds_what_trying_every_precoder_finds, 3)
{
    enum {
        N_GROUPS = 10,
        WIDTH = 30
    };
    ltea_precoding_config c = shape(4, 4, 1 + RUN, WIDTH);
    c.n_groups = N_GROUPS;
    const ltea_cf32 *const channel = random_samples(16 * WIDTH, 1);
    ltea_cf32 entries[LTEA_MAX_CODEBOOK_VALUES];
    const size_t n_values = entries_of(LTEA_CODEBOOK_REL8, 4, c.n_layers, entries);
    unsigned chosen[N_GROUPS];
    double sums[16][N_GROUPS];
    OK(ltea_precoder_select(&c, channel, 16 * WIDTH, entries, n_values, chosen, N_GROUPS, NULL));
    for (size_t index = 0; index < 16; index++) {
        score(&c, channel, entries + index * 4 * c.n_layers, sums[index]);
    }
    for (size_t i = 0; i < 16 * N_GROUPS; i++) {
        EXPECT(sums[chosen[i % N_GROUPS]][i % N_GROUPS] * 1.0001 >=
               sums[i / N_GROUPS][i % N_GROUPS]);
    }
}

/* With one receive antenna, the matched filter gains |h|^2 and equal gains (sum |h|)^2 / n. */
TEST(svd_precoders_are_the_matched_and_equal_gain_filters)
{
    ltea_precoding_config c = shape(4, 1, 1, 1);
    const ltea_cf32 *const h = random_samples(4, 1);
    const double magnitudes =
        cabs(widen(h[0])) + cabs(widen(h[1])) + cabs(widen(h[2])) + cabs(widen(h[3]));
    ltea_cf32 f[4];
    double sinr = 0;
    OK(ltea_precoder_svd(&c, false, h, 4, f, 4));
    score(&c, h, f, &sinr);
    EXPECT_NEAR(sinr * c.noise_variance, 4 * mean_power(h, 4), 1e-3);
    OK(ltea_precoder_svd(&c, true, h, 4, f, 4));
    score(&c, h, f, &sinr);
    EXPECT_NEAR(sinr * c.noise_variance, magnitudes * magnitudes / 4, 1e-3);

    ltea_cf32 entries[LTEA_MAX_CODEBOOK_VALUES];
    const size_t n_values = entries_of(LTEA_CODEBOOK_TURN_OFF, 4, 1, entries);
    unsigned best[2];
    OK(ltea_precoder_select(&c, h, 4, entries, n_values, &best[0], 1, NULL));
    c.selection = LTEA_SELECTION_DISTANCE;
    OK(ltea_precoder_select(&c, h, 4, entries, n_values, &best[1], 1, NULL));
    EXPECT(best[0] == best[1]);
}

TEST(capacity_and_rank_follow_the_modes)
{
    ltea_precoding_config c = shape(2, 2, 2, 1);
    const ltea_cf32 channel[4] = {{2, 0}, {0, 0}, {0, 0}, {0, 1}};
    double capacity = 0;
    unsigned index = 0;
    unsigned rank = 0;
    c.noise_variance = 1;
    OK(ltea_mimo_capacity(&c, false, channel, 4, &capacity));
    EXPECT_NEAR(capacity, log2(3 * 1.5), 1e-6);
    OK(ltea_mimo_capacity(&c, true, channel, 4, &capacity));
    EXPECT_NEAR(capacity, log2(4 * 1.125 * 1.125), 1e-6);
    c.noise_variance = 0.01F;
    OK(ltea_rank_select(&c, LTEA_CODEBOOK_REL10, channel, 4, &index, 1, &rank));
    EXPECT(rank == 2);
    OK(ltea_rank_select(&c, LTEA_CODEBOOK_REL10,
                        (const ltea_cf32[]){{1, 0}, {-1, 0}, {1, 0}, {-1, 0}}, 4, &index, 1,
                        &rank));
    EXPECT(rank == 1 && index == 1);
    c.n_layers = 3;
    REFUSED(ltea_mimo_capacity(&c, true, channel, 4, &capacity), "n_layers is 3");
}

/* The best four lines in two dimensions are a tetrahedron, at a distance of sqrt(2 / 3). */
TEST(lloyd_training_spreads_a_codebook_evenly)
{
    ltea_cf32 entries[8];
    double distance = 0;
    OK(ltea_codebook_train(2, 1, random_samples(8000, 1), 8000, entries, 8));
    OK(ltea_chordal_distance(2, 1, entries, 8, &distance));
    EXPECT_NEAR(distance, sqrt(2.0 / 3), 0.05);
    EXPECT_NEAR(mean_power(entries, 8), 0.5, 1e-5);
}

TEST(cyclic_delay_diversity_swaps_the_layers_on_odd_subcarriers)
{
    ltea_precoding_config c = shape(2, 2, 2, 2);
    c.n_groups = 2;
    ltea_cf32 precoders[8];
    ltea_cf32 ports[4];
    OK(ltea_precoder_cdd(precoders, 8));
    OK(ltea_precode(&c, precoders, 8, (const ltea_cf32[]){{3, 0}, {3, 0}, {1, 0}, {1, 0}}, 4, ports,
                    4));
    EXPECT_NEAR(mean_squared_error(ports, (const ltea_cf32[]){{2, 0}, {2, 0}, {1, 0}, {-1, 0}}, 4),
                0, 1e-12);
}
