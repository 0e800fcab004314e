#include "modulation/stream_pair.h"
#include "support/test.h"

typedef struct scene {
    ltea_stream_pair pair;
    size_t n, n_received;
    const uint8_t *bits;
    ltea_cf32 *received, *channel;
} scene;

/* The other stream is 3 dB weaker, or silent if its modulation is 0. */
static scene send(ltea_modulation own, unsigned other, unsigned n_rx, unsigned wanted, size_t n,
                  float noise_variance)
{
    scene s = {.n = n, .n_received = n_rx * n, .bits = random_bits(n * own)};
    OK(ltea_stream_pair_init(&s.pair, sizeof s.pair));
    s.pair.n_rx = n_rx;
    s.pair.wanted = wanted;
    s.pair.modulation = own;
    s.pair.interferer = other > 0 ? other : LTEA_QPSK;
    s.pair.noise_variance = noise_variance;
    ltea_cf32 *const symbols = BUFFER(ltea_cf32, 2 * n);
    OK(ltea_modulate(own, s.bits, n * own, symbols + wanted * n, n));
    if (other > 0) {
        OK(ltea_modulate(other, random_bits(n * other), n * other, symbols + (1 - wanted) * n, n));
    }
    s.channel = random_samples(2 * s.n_received, 1);
    s.received = random_samples(s.n_received, noise_variance);
    for (size_t i = 0; i < 2 * s.n_received; i++) {
        s.channel[i] = narrow(widen(s.channel[i]) * (i / n % 2 == wanted ? 1 : M_SQRT1_2));
    }
    add_through_channel(s.channel, symbols, n_rx, 2, n, s.received);
    return s;
}

static const ltea_cf32 *points_of(ltea_modulation modulation)
{
    const size_t n_points = (size_t)1 << modulation;
    uint8_t *const bits = BUFFER(uint8_t, n_points * modulation);
    ltea_cf32 *const points = BUFFER(ltea_cf32, n_points);
    for (size_t i = 0; i < n_points * modulation; i++) {
        bits[i] = i / modulation >> i % modulation & 1;
    }
    OK(ltea_modulate(modulation, bits, n_points * modulation, points, n_points));
    return points;
}

static double distance_of(const scene *s, size_t k, ltea_cf32 own, ltea_cf32 other)
{
    double sum = 0;
    for (size_t rx = 0; rx < s->pair.n_rx; rx++) {
        sum += squared(widen(s->received[rx * s->n + k]) -
                       widen(s->channel[(2 * rx + s->pair.wanted) * s->n + k]) * widen(own) -
                       widen(s->channel[(2 * rx + 1 - s->pair.wanted) * s->n + k]) * widen(other));
    }
    return sum / s->pair.noise_variance;
}

TEST_EACH(the_aware_demapper_and_the_information_equal_brute_force, 16)
{
    enum {
        N = 19
    };
    const ltea_modulation own = 2 + RUN % 4 * 2;
    const ltea_modulation other = 2 + RUN / 4 * 2;
    const scene s = send(own, other, 1 + RUN % 3, RUN / 3 % 2, N, 0.05F);
    const ltea_cf32 *const own_points = points_of(own);
    const ltea_cf32 *const other_points = points_of(other);
    float *const llr = BUFFER(float, N *own);
    double information = 0;
    OK(ltea_demap_aware(&s.pair, s.received, s.n_received, s.channel, 2 * s.n_received, llr,
                        N * own));
    OK(ltea_mutual_information(&s.pair, s.received, s.n_received, s.channel, 2 * s.n_received,
                               s.bits, N * own, &information));
    for (size_t k = 0; k < N; k++) {
        double least[16];
        double sums[2] = {0, 0};
        unsigned sent = 0;
        for (unsigned bit = 0; bit < own; bit++) {
            least[2 * bit] = least[2 * bit + 1] = INFINITY;
            sent |= (unsigned)s.bits[k * own + bit] << bit;
        }
        for (unsigned point = 0; point < 1U << own; point++) {
            double nearest = INFINITY;
            for (unsigned i = 0; i < 1U << other; i++) {
                const double distance = distance_of(&s, k, own_points[point], other_points[i]);
                nearest = distance < nearest ? distance : nearest;
                sums[point == sent] += distance < 50 ? exp(-distance) : 0;
            }
            for (unsigned bit = 0; bit < own; bit++) {
                least[2 * bit + (point >> bit & 1)] =
                    fmin(least[2 * bit + (point >> bit & 1)], nearest);
            }
        }
        for (unsigned bit = 0; bit < own; bit++) {
            EXPECT_NEAR(llr[k * own + bit], least[2 * bit + 1] - least[2 * bit], 1e-3);
        }
        information -= ((double)own - log2(1 + sums[0] / sums[1])) / N;
    }
    EXPECT_NEAR(information, 0, 1e-4);
}

TEST_EACH(an_interferer_without_gain_gives_the_single_user_llrs, 2 * 3)
{
    enum {
        N = 100
    };
    scene s = send(LTEA_64QAM, 0, 2, 0, N, 0.1F);
    float llr[2][6 * N];
    s.pair.interferer_absent = true;
    OK(ltea_mumimo_demap(LTEA_MUMIMO_SINGLE, &s.pair, s.received, 2 * N, s.channel, 4 * N, llr[0],
                         6 * N));
    s.pair.interferer = LTEA_256QAM;
    if (RUN % 2) {
        s.pair.interferer_absent = false;
        memset(s.channel + N, 0, N * sizeof *s.channel);
        memset(s.channel + 3 * N, 0, N * sizeof *s.channel);
    }
    OK(ltea_mumimo_demap(RUN / 2, &s.pair, s.received, 2 * N, s.channel, 4 * N, llr[1], 6 * N));
    for (size_t i = 0; i < 6 * N; i++) {
        EXPECT_NEAR(llr[1][i], llr[0][i], 1e-3 * (1 + fabsf(llr[0][i])));
    }
}

TEST_EACH(the_interferer_is_detected_blindly, 5)
{
    scene s = send(LTEA_16QAM, 2 * RUN, 2, 0, 300, 0.002F);
    s.pair.interferer = RUN == 1 ? LTEA_16QAM : LTEA_QPSK;
    OK(ltea_detect_interferer(&s.pair, s.received, s.n_received, s.channel, 2 * s.n_received));
    EXPECT(RUN == 0 ? s.pair.interferer_absent
                    : !s.pair.interferer_absent && s.pair.interferer == 2 * RUN);
    s.pair.interferer = 3;
    REFUSED(ltea_detect_interferer(&s.pair, s.received, s.n_received, s.channel, 2 * s.n_received),
            "interferer is 3");
}

TEST(the_receivers_rank_by_what_they_know)
{
    const scene s = send(LTEA_16QAM, LTEA_16QAM, 2, 1, 2000, 0.05F);
    double rates[3];
    for (unsigned receiver = 0; receiver < 3; receiver++) {
        OK(ltea_mumimo_rate(receiver, &s.pair, s.received, s.n_received, s.channel,
                            2 * s.n_received, s.bits, 4 * s.n, &rates[receiver]));
    }
    EXPECT(rates[LTEA_MUMIMO_AWARE] > rates[LTEA_MUMIMO_MMSE] + 0.1);
    EXPECT(rates[LTEA_MUMIMO_MMSE] > rates[LTEA_MUMIMO_SINGLE] + 0.5);
}

TEST(exact_llrs_sum_over_both_constellations)
{
    scene s = send(LTEA_16QAM, LTEA_64QAM, 1, 1, 1, 0.1F);
    const ltea_cf32 *const own = points_of(LTEA_16QAM);
    const ltea_cf32 *const other = points_of(LTEA_64QAM);
    float llr[4];
    s.pair.demapper = LTEA_DEMAPPER_EXACT;
    OK(ltea_demap_aware(&s.pair, s.received, 1, s.channel, 2, llr, 4));
    for (unsigned bit = 0; bit < 4; bit++) {
        double sums[2] = {0, 0};
        for (unsigned i = 0; i < 16 * 64; i++) {
            sums[i >> bit & 1] += exp(-distance_of(&s, 0, own[i % 16], other[i / 16]));
        }
        EXPECT_NEAR(llr[bit], log(sums[0] / sums[1]), 1e-3);
    }
}

/* ln p(y | x1) for a Gaussian interferer h2, by the Sherman-Morrison formula, on two antennas. */
static double gaussian_log_density(const scene *s, size_t k, ltea_cf32 own)
{
    double complex projection = 0;
    double energy = s->pair.noise_variance;
    for (size_t rx = 0; rx < 2; rx++) {
        const double complex other = widen(s->channel[(2 * rx + 1) * s->n + k]);
        projection += conj(other) * (widen(s->received[rx * s->n + k]) -
                                     widen(s->channel[2 * rx * s->n + k]) * widen(own));
        energy += squared(other);
    }
    return squared(projection) / energy / s->pair.noise_variance -
           distance_of(s, k, own, (ltea_cf32){0, 0}) - log(energy / s->pair.noise_variance);
}

TEST_EACH(the_likelihood_kernels_equal_brute_force, 16)
{
    enum {
        N = 19
    };
    const ltea_cf32 zero = {0, 0};
    const scene s = send(2 + 2 * (RUN % 4), 2 + 2 * (RUN / 4), 2, 0, N, RUN % 3 ? 0.05F : 2);
    const ltea_cf32 *const own = points_of(s.pair.modulation);
    const ltea_cf32 *const other = points_of(s.pair.interferer);
    const pair_problem problem = {s.pair, N, s.received, s.channel};
    const size_t n_own = (size_t)1 << s.pair.modulation;
    const size_t n_other = (size_t)1 << s.pair.interferer;
    float exact[N];
    float gaussian[N];
    ltea_aware()->likelihood(&problem, exact);
    ltea_aware()->gaussian_likelihood(&problem, gaussian);
    for (size_t k = 0; k < N; k += 3) {
        double sums[2] = {0, 0};
        for (size_t a = 0; a < n_own; a++) {
            for (size_t b = 0; b < n_other; b++) {
                sums[0] += exp(-distance_of(&s, k, own[a], other[b])) / (double)(n_own * n_other);
            }
            sums[1] += exp(gaussian_log_density(&s, k, own[a])) / (double)n_own;
        }
        EXPECT_NEAR(exact[k], log(sums[0]) + distance_of(&s, k, zero, zero), 2e-3);
        EXPECT_NEAR(gaussian[k], log(sums[1]) + distance_of(&s, k, zero, zero), 2e-3);
    }
}
