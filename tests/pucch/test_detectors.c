/* Each detector against its formula, evaluated with whole matrices over every hypothesis. */
#include "support/test.h"

#include <lapacke.h>

enum {
    W = 12,
    N_RX = 2,
    MAX_ORDER = 7 * W
};

#define NOISE 0.9F

typedef struct scene {
    ltea_pucch_config config;
    ltea_pucch_grant grant;
    size_t n_rows; /* In a slot. */
    ltea_cf32 covariance[W * W], error[W * W];
    ltea_cf32 *block, *response; /* [rx][slot][row][W] */
    double complex precoder[2][2];
} scene;

static scene s;

static void set_scene(ltea_pucch_detector detector, unsigned variant)
{
    OK(ltea_pucch_config_init(&s.config, sizeof s.config));
    OK(ltea_pucch_grant_init(&s.grant, sizeof s.grant));
    DEFAULTS(ltea_channel_config, fading);
    ltea_channel *channel = NULL;
    fading.profile = LTEA_PROFILE_PED_B; /* Six paths: a singular covariance. */
    OK(ltea_channel_create(&fading, &channel));
    OK(ltea_channel_covariance(channel, W, s.covariance, W * W));
    ltea_channel_destroy(channel);
    s.config.detector = detector;
    s.config.n_rx = N_RX;
    s.config.covariance = s.covariance;
    s.config.n_covariance = 144;
    s.config.cyclic_prefix = variant / 3 % 2;
    s.grant.scrambling = false;
    s.grant.complex_field_coding = variant % 3 > 0;
    s.n_rows = s.config.cyclic_prefix == LTEA_CP_NORMAL ? 7 : 6;
    s.block = random_samples(N_RX * 2 * s.n_rows * W, 1);
    s.response = random_samples(N_RX * 2 * s.n_rows * W, 0.3F);

    static const ltea_cf32 own[4] = {{0.6F, 0}, {0, 0.8F}, {0.8F, 0}, {0, -0.6F}};
    const double complex papers[4] = {M_SQRT1_2, 0.5 - 0.5 * I, M_SQRT1_2, -0.5 + 0.5 * I};
    s.grant.precoder = variant % 3 == 2 ? own : NULL;
    s.grant.n_precoder = 4;
    for (size_t i = 0; i < 4; i++) {
        s.precoder[i / 2][i % 2] = variant % 3 == 0   ? i % 3 == 0
                                   : variant % 3 == 1 ? papers[i]
                                                      : widen(own[i]);
    }
}

static bool is_pilot(size_t row)
{
    return s.n_rows == 7 ? row == 1 || row == 5 : row == 3;
}

static const ltea_cf32 *row_at(const ltea_cf32 *all, size_t rx, size_t slot, size_t row)
{
    return all + ((rx * 2 + slot) * s.n_rows + row) * W;
}

/* The log-density of CN(0, covariance), less a constant. Both inputs are overwritten. */
static double log_density(size_t n, double complex *covariance, double complex *y)
{
    const lapack_int order = (lapack_int)n;
    EXPECT(LAPACKE_zpotrf(LAPACK_COL_MAJOR, 'L', order, covariance, order) == 0);
    EXPECT(LAPACKE_ztrtrs(LAPACK_COL_MAJOR, 'L', 'N', 'N', order, 1, covariance, order, y, order) ==
           0);
    double sum = 0;
    for (size_t i = 0; i < n; i++) {
        sum -= squared(y[i]) + 2 * log(creal(covariance[i * n + i]));
    }
    return sum;
}

/* The joint density of some rows of a slot, with the channel averaged out: (21) and (26). */
static double noncoherent(size_t rx, size_t slot, const double complex *values, double drift)
{
    static double complex covariance[MAX_ORDER * MAX_ORDER];
    double complex y[MAX_ORDER];
    const size_t n = s.n_rows * W;
    const double middle = (double)(s.n_rows - 1) / 2;
    for (size_t i = 0; i < n; i++) {
        y[i] = widen(row_at(s.block, rx, slot, 0)[i]);
        for (size_t k = 0; k < n; k++) {
            const size_t rows[2] = {i / W, k / W};
            const double in_time =
                1 + drift * ((double)rows[0] - middle) * ((double)rows[1] - middle);
            covariance[k * n + i] = values[rows[0]] * conj(values[rows[1]]) * in_time *
                                        widen(s.covariance[i % W * W + k % W]) +
                                    (i == k ? NOISE : 0);
        }
    }
    return log_density(n, covariance, y);
}

/* Gives A = R (R + D)^-1, row-major. */
static void wiener_gain(const ltea_cf32 *error, double complex *gain)
{
    double complex sum[W * W];
    for (size_t i = 0; i < W * W; i++) {
        gain[i] = widen(s.covariance[i]);
        sum[i] = gain[i] + NOISE * widen(error[i]);
    }
    EXPECT(LAPACKE_zposv(LAPACK_COL_MAJOR, 'L', W, W, sum, W, gain, W) == 0);
}

typedef enum form {
    PERFECT,
    AVERAGED,
    PLAIN_LS,
    PLAIN_MMSE,
    JOINTLY,
    GIVEN_LS,
    GIVEN_MMSE,
    GIVEN_ERROR
} form;

static void estimate_channel(form how, size_t rx, size_t slot, size_t row, double complex *estimate)
{
    const double n_pilots = (double)s.n_rows - 5;
    for (size_t i = 0; i < W; i++) {
        estimate[i] = 0;
        for (size_t k = 0; k < s.n_rows * W; k++) {
            const double weight = !is_pilot(k / W) ? 0 : how == AVERAGED ? 1.0 / W : k % W == i;
            estimate[i] += weight * widen(row_at(s.block, rx, slot, 0)[k]) / n_pilots;
        }
        if (how == PERFECT || how == GIVEN_ERROR) {
            estimate[i] = widen(row_at(s.response, rx, slot, row)[i]);
        }
    }
}

/* One row's likelihood in each of the printed forms: (6), (21), (34), (43) and 2010's (25). */
static double likelihood(form how, size_t rx, size_t slot, size_t row, double complex x)
{
    double complex values[7];
    for (size_t i = 0; i < s.n_rows; i++) {
        values[i] = i == row ? x : is_pilot(i);
    }
    if (how == JOINTLY) {
        return noncoherent(rx, slot, values, 0);
    }
    double complex estimate[W];
    double complex gain[W * W];
    double complex covariance[W * W];
    double complex y[W];
    estimate_channel(how, rx, slot, row, estimate);
    wiener_gain(s.error, gain);
    for (size_t i = 0; i < W; i++) {
        double complex mean = how < PLAIN_MMSE ? estimate[i] : 0;
        for (size_t k = 0; k < W; k++) {
            double complex left = how == GIVEN_MMSE ? 0 : widen(s.covariance[i * W + k]);
            for (size_t m = 0; m < W; m++) {
                left += gain[i * W + m] * (how == GIVEN_MMSE ? NOISE * widen(s.error[m * W + k])
                                                             : -widen(s.covariance[m * W + k]));
            }
            mean += how < PLAIN_MMSE ? 0 : gain[i * W + k] * estimate[k];
            covariance[k * W + i] = (how > JOINTLY ? squared(x) * left : 0) + (i == k ? NOISE : 0);
        }
        y[i] = widen(row_at(s.block, rx, slot, row)[i]) - mean * x;
    }
    return log_density(W, covariance, y);
}

static double complex pair_value(unsigned label, size_t slot)
{
    double complex sum = 0;
    for (unsigned i = 0; i < 2; i++) {
        sum += s.precoder[slot][i] *
               ((label >> 2 * i & 1 ? -1 : 1) + I * (label >> 2 * i & 2 ? -1 : 1));
    }
    return sum * M_SQRT1_2;
}

static void pair_tables(form how, double tables[5][16])
{
    for (size_t row = 0, pair = 0; row < s.n_rows; pair += !is_pilot(row++)) {
        for (unsigned label = 0; !is_pilot(row) && label < 16; label++) {
            tables[pair][label] = 0;
            for (size_t i = 0; i < 2 * N_RX; i++) {
                tables[pair][label] += likelihood(how, i / 2, i % 2, row, pair_value(label, i % 2));
            }
        }
    }
}

static unsigned detect(size_t n_bits, float *llr)
{
    DEFAULTS(ltea_pucch_knowledge, known);
    DEFAULTS(ltea_pucch_result, result);
    const size_t n = N_RX * 2 * s.n_rows * W;
    known.noise_variance = NOISE;
    if (s.config.detector == LTEA_PUCCH_PERFECT || s.config.detector == LTEA_PUCCH_ERROR_AWARE) {
        known.response = s.response;
        known.n_response = n;
    }
    ltea_pucch_receiver *receiver = NULL;
    uint8_t bits[15];
    OK(ltea_pucch_receiver_create(&s.config, &receiver));
    OK(ltea_pucch_receive_block(receiver, &s.grant, s.block, n, &known, bits, n_bits, &result));
    OK(ltea_pucch_receiver_llr(receiver, llr, 20));
    ltea_pucch_receiver_destroy(receiver);
    unsigned message = 0;
    for (size_t i = 0; i < n_bits; i++) {
        message |= (unsigned)bits[i] << i;
    }
    return message;
}

static void encode(unsigned message, size_t n_bits, uint8_t *bits, size_t n_report, uint8_t *coded)
{
    for (size_t i = 0; i < n_bits; i++) {
        bits[i] = message >> i & 1;
    }
    OK(ltea_block_encode(LTEA_BLOCK_CODE_20, bits, n_report, coded, 20));
}

static double metric_of(unsigned message, size_t n_bits, double tables[5][16], const double *llr)
{
    uint8_t bits[13];
    uint8_t c[20];
    encode(message, n_bits, bits, n_bits, c);
    double metric = 0;
    for (size_t i = 0; i < 20; i++) {
        const double weight = s.config.decoding == LTEA_PUCCH_HARD ? copysign(1, llr[i]) : llr[i];
        if (s.config.decoding != LTEA_PUCCH_PAIRS) {
            metric += c[i] ? -weight : weight;
        } else if (i < 5) {
            metric +=
                tables[i][c[2 * i] + 2 * c[2 * i + 1] + 4 * c[2 * i + 10] + 8 * c[2 * i + 11]];
        }
    }
    return metric;
}

TEST_EACH(symbol_by_symbol_detectors_equal_their_formulas, 8 * 6)
{
    static const ltea_pucch_detector detectors[] = {
        LTEA_PUCCH_PERFECT,         LTEA_PUCCH_LS_AVERAGED, LTEA_PUCCH_MISMATCHED_LS,
        LTEA_PUCCH_MISMATCHED_MMSE, LTEA_PUCCH_NONCOHERENT, LTEA_PUCCH_NONCOHERENT,
        LTEA_PUCCH_NONCOHERENT,     LTEA_PUCCH_ERROR_AWARE};
    const form how = RUN / 6;
    set_scene(detectors[how], RUN % 6);
    OK(ltea_pucch_error_model(1 / ((float)s.n_rows - 5), how == GIVEN_ERROR ? 0.3F : 0, s.error,
                              W * W));
    s.config.error_covariance = how == GIVEN_ERROR ? s.error : NULL;
    s.config.n_error_covariance = 144;
    double tables[5][16];
    double expected[20];
    pair_tables(how, tables);
    for (size_t i = 0; i < 20; i++) {
        const double *const table = tables[i % 10 / 2];
        double sums[2] = {0, 0};
        for (unsigned label = 0; label < 16; label++) {
            sums[label >> (i / 10 * 2 + i % 2) & 1] += exp(table[label] - table[0]);
        }
        expected[i] = log(sums[0] / sums[1]);
    }
    for (s.config.decoding = LTEA_PUCCH_SOFT; s.config.decoding <= LTEA_PUCCH_PAIRS;
         s.config.decoding++) {
        const size_t n_bits = 1 + random_below(13);
        float llr[20];
        const double ours = metric_of(detect(n_bits, llr), n_bits, tables, expected);
        for (size_t i = 0; i < 20; i++) {
            EXPECT_NEAR(llr[i], expected[i], 1e-3);
        }
        for (unsigned message = 0; message < 1U << n_bits; message++) {
            EXPECT(metric_of(message, n_bits, tables, expected) <= ours + 1e-3);
        }
    }
}

TEST_EACH(the_joint_detector_equals_the_gaussian_density_of_whole_slots, 12)
{
    enum {
        N_BITS = 6
    };
    set_scene(LTEA_PUCCH_JOINT, RUN % 6);
    s.config.doppler_hz = RUN < 6 ? 0 : 700;
    s.grant.format = RUN >= 6 && s.n_rows == 7 ? LTEA_PUCCH_2B : LTEA_PUCCH_2;
    s.grant.scrambling = true;
    s.grant.rnti = RUN;
    s.grant.interleaver =
        (const uint8_t[]){7, 3, 19, 0, 12, 5, 16, 9, 1, 14, 18, 2, 11, 6, 15, 4, 10, 17, 8, 13};
    s.grant.n_interleaver = LTEA_PUCCH_2_CODED_BITS;
    const double drift = pow(2 * M_PI * s.config.doppler_hz * 0.5e-3 / (double)s.n_rows, 2) / 2;
    ltea_pucch_transmitter *transmitter = NULL;
    OK(ltea_pucch_transmitter_create(&s.config, &transmitter));
    double best[20][2];
    double metrics[1 << N_BITS] = {0};
    for (size_t i = 0; i < 40; i++) {
        best[i / 2][i % 2] = -INFINITY;
    }
    for (unsigned message = 0; message < COUNT(metrics); message++) {
        uint8_t bits[N_BITS];
        uint8_t coded[20];
        ltea_cf32 sent[14];
        double complex values[14];
        encode(message, N_BITS, bits, s.grant.format == LTEA_PUCCH_2 ? N_BITS : N_BITS - 2, coded);
        OK(ltea_pucch_transmit_block(transmitter, &s.grant, bits, N_BITS, sent, 14));
        for (size_t i = 0; i < 2 * s.n_rows; i++) {
            values[i] = widen(sent[i]);
        }
        for (size_t i = 0; i < 2 * N_RX; i++) {
            metrics[message] += noncoherent(i / 2, i % 2, values + i % 2 * s.n_rows, drift);
        }
        for (size_t i = 0; i < 20; i++) {
            best[i][coded[i]] = fmax(best[i][coded[i]], metrics[message]);
        }
    }
    float llr[20];
    EXPECT_NEAR(metrics[detect(N_BITS, llr)], fmax(best[0][0], best[0][1]), 1e-3);
    for (size_t i = 0; i < 20; i++) {
        EXPECT_NEAR(llr[i], best[i][0] - best[i][1], 1e-3);
    }
    ltea_pucch_transmitter_destroy(transmitter);
}

TEST(a_block_is_the_code_word_interleaved_and_precoded)
{
    set_scene(LTEA_PUCCH_JOINT, 1);
    uint8_t order[20];
    uint8_t bits[9];
    uint8_t c[20];
    ltea_cf32 sent[14];
    for (uint8_t i = 0; i < 20; i++) {
        order[i] = (uint8_t)((7 * i + 3) % 20);
    }
    s.grant.interleaver = order;
    s.grant.n_interleaver = LTEA_PUCCH_2_CODED_BITS;
    encode(0x135, 9, bits, 9, c);
    ltea_pucch_transmitter *transmitter = NULL;
    OK(ltea_pucch_transmitter_create(&s.config, &transmitter));
    OK(ltea_pucch_transmit_block(transmitter, &s.grant, bits, 9, sent, 14));
    for (size_t row = 0, i = 0; row < 7; i += is_pilot(row++) ? 0 : 2) {
        const unsigned label =
            c[order[i]] + 2U * c[order[i + 1]] + 4U * c[order[i + 10]] + 8U * c[order[i + 11]];
        EXPECT_NEAR(widen(sent[row]), is_pilot(row) ? 1 : pair_value(label, 0), 1e-6);
        EXPECT_NEAR(widen(sent[7 + row]), is_pilot(row) ? 1 : pair_value(label, 1), 1e-6);
    }
    ltea_pucch_transmitter_destroy(transmitter);
}
