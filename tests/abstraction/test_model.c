/* The link-to-system model against closed forms, real rate matching and its own properties. */
#include "support/test.h"

static double uniform(double low, double high)
{
    return low + (high - low) * random_below(10000) / 10000;
}

static double predict_flat(const ltea_link_format *format, double snr_db,
                           ltea_link_history *history)
{
    const float sinr[2] = {from_db(snr_db), from_db(snr_db)};
    double bler = -1;
    OK(ltea_link_predict(format, sinr, format->n_layers, history, &bler));
    return bler;
}

/* The SNR that must be added to these SINRs for a BLER of 10% after some transmissions of RV 0. */
static double needed_db(ltea_link_format format, const float *sinr, size_t n_sinr, unsigned n_sent)
{
    DEFAULTS(ltea_link_history, history);
    format.offset_db = 10;
    for (int halvings = 0; halvings < 14; halvings++) {
        for (unsigned i = 0; i < n_sent; i++) {
            double bler = 0;
            format.retransmission = i > 0;
            OK(ltea_link_predict(&format, sinr, n_sinr, &history, &bler));
        }
        format.offset_db += ldexp(history.residual_bler > 0.1 ? 16 : -16, -halvings);
    }
    return format.offset_db;
}

/* The capacity of one bit of QPSK, by the trapezoidal rule over its Gaussian LLR. */
static double qpsk_information(double snr)
{
    double loss = 0;
    for (int i = -60; i <= 60; i++) {
        const double llr = 2 * snr + 2 * sqrt(snr) * i / 10;
        loss += exp(-i * i / 200.0) / sqrt(200 * M_PI) * log2(1 + exp(-llr));
    }
    return 1 - loss;
}

TEST_EACH(flat_first_transmissions_follow_the_curves_of_link_adaptation, 29)
{
    static const unsigned widths[] = {4, 25, 100};
    DEFAULTS(ltea_link_format, format);
    DEFAULTS(ltea_adaptation_config, config);
    ltea_mcs_set *set = NULL;
    format.direction = LTEA_UPLINK;
    format.table = LTEA_MCS_TABLE_256QAM;
    format.n_prb = widths[RUN % 3];
    format.mcs = RUN;
    OK(ltea_mcs_set_create(&set));
    OK(ltea_mcs_set_add_family(set, LTEA_MCS_FAMILY_256QAM, format.n_prb, 1, 12));
    const double snr_db = needed_db(format, (const float[]){1}, 1, 1);
    /* Below rate 1/3 one model repeats bits, and the other has a measured curve. */
    const double margin_db = RUN < 4 ? 0.25 : 0.08;
    double below = 0;
    double above = 0;
    OK(ltea_mcs_predict(set, RUN, &config, (const float[]){from_db(snr_db - margin_db)}, 1,
                        &below));
    OK(ltea_mcs_predict(set, RUN, &config, (const float[]){from_db(snr_db + margin_db)}, 1,
                        &above));
    EXPECT_THAT(below > 0.1 && above < 0.1, "MCS %u: %g and %g", RUN, below, above);
    ltea_mcs_set_destroy(set);
}

/* The real rate matcher says which bits each transmission repeats. */
TEST_EACH(the_information_is_that_of_the_bits_that_rate_matching_sends, 20)
{
    DEFAULTS(ltea_link_format, format);
    DEFAULTS(ltea_link_history, history);
    const size_t block_bits = ltea_turbo_block_size(40 + random_below(1000));
    const size_t n_coded = 3 * (block_bits + 4);
    float *const snrs = BUFFER(float, n_coded);
    format.n_prb = 20;
    format.n_bits = block_bits - 24;
    for (unsigned sent = 0; sent < 4; sent++) {
        const double snr_db = uniform(-12, 3);
        format.retransmission = sent > 0;
        format.rv = random_below(4);
        format.n_elements = 1 + random_below((unsigned)(2 * block_bits));
        float *const matched = BUFFER(float, 2 * format.n_elements);
        for (size_t i = 0; i < 2 * format.n_elements; i++) {
            matched[i] = from_db(snr_db);
        }
        OK(ltea_rate_dematch(0, format.rv, matched, 2 * format.n_elements, snrs, n_coded));
        predict_flat(&format, snr_db, &history);
    }
    double expected = 0;
    for (size_t i = 0; i < n_coded; i++) {
        expected += snrs[i] > 0 ? qpsk_information(snrs[i]) / (double)block_bits : 0;
    }
    EXPECT_NEAR(history.information, expected, 0.004 * expected);
    EXPECT(history.n_transmissions == 4 && history.n_bits == format.n_bits);
}

TEST(chase_combining_of_qpsk_adds_the_sinrs_of_each_resource_block)
{
    const float sinr[6] = {0.05F, 3, 0.2F, 1, 8, 0.01F};
    DEFAULTS(ltea_link_format, format);
    format.n_prb = 6;
    format.mcs = 8;
    const double once_db = needed_db(format, sinr, 6, 1);
    EXPECT_NEAR(once_db - needed_db(format, sinr, 6, 2), 10 * log10(2), 0.03);
    EXPECT_NEAR(once_db - needed_db(format, sinr, 6, 28), 10 * log10(28), 0.03);
}

TEST(the_uplink_has_the_sinr_of_mmse_despreading_and_layers_are_averaged_like_subcarriers)
{
    DEFAULTS(ltea_link_format, format);
    DEFAULTS(ltea_link_history, selective);
    DEFAULTS(ltea_link_history, flat);
    double bler = 0;
    format.direction = LTEA_UPLINK;
    format.n_prb = 2;
    OK(ltea_link_predict(&format, (const float[]){1, 7}, 2, &selective, &bler));
    OK(ltea_link_predict(&format, (const float[]){11.0F / 5}, 1, &flat, &bler));
    EXPECT_NEAR(selective.information, flat.information, 1e-4);
    for (unsigned direction = LTEA_DOWNLINK; direction <= LTEA_UPLINK; direction++) {
        format.direction = (ltea_direction)direction;
        format.n_layers = 2;
        format.n_bits = 576;
        format.n_elements = 200;
        OK(ltea_link_predict(&format, (const float[]){1, 1, 4, 4}, 4, &selective, &bler));
        EXPECT_NEAR(selective.information, 400 * (qpsk_information(1) + qpsk_information(4)) / 600,
                    0.003);
    }
}

TEST(a_small_soft_buffer_leaves_incremental_redundancy_only_repetition)
{
    DEFAULTS(ltea_link_format, format);
    DEFAULTS(ltea_link_history, history);
    format.n_prb = 10;
    format.n_bits = 2024;
    format.soft_buffer_bits = 2600;
    for (format.rv = 0; format.rv < 4; format.rv++) {
        format.retransmission = format.rv > 0;
        predict_flat(&format, 30, &history);
    }
    /* Of the 2600 places, 28 in d0 and 8 in the first 4 columns of d1 and d2 are dummy bits. */
    EXPECT_NEAR(history.information * 2048, 2600 - 28 - 8, 0.1);
}

/* At this rate RV 2 ends before the circular buffer returns to the systematic bits. */
TEST(parity_alone_does_not_decode_at_a_high_rate)
{
    DEFAULTS(ltea_link_format, format);
    format.n_prb = 25;
    format.mcs = 28;
    EXPECT(predict_flat(&format, 40, NULL) < 1e-9);
    format.rv = 2;
    EXPECT(predict_flat(&format, 40, NULL) > 0.999);
}

TEST_EACH(more_sinr_or_more_transmissions_never_hurt, 200)
{
    DEFAULTS(ltea_link_format, format);
    DEFAULTS(ltea_link_history, history);
    DEFAULTS(ltea_link_history, better);
    format.direction = (ltea_direction)random_below(2);
    format.table = (ltea_mcs_table)random_below(2);
    format.n_layers = 1 + random_below(2);
    format.n_prb = 1 + random_below(100);
    format.mcs = random_below(28);
    const size_t n_sinr = (size_t)format.n_layers * format.n_prb * (RUN % 2 ? 12 : 1);
    float *const sinr = BUFFER(float, n_sinr);
    double product = 1;
    for (unsigned sent = 0; sent < 4; sent++) {
        const double mean_db = format.mcs - uniform(0, 14);
        for (size_t i = 0; i < n_sinr; i++) {
            sinr[i] = from_db(mean_db + uniform(-6, 6));
        }
        double bler = 0;
        format.retransmission = sent > 0;
        format.rv = sent > 0 ? random_below(4) : 0;
        format.offset_db = 1;
        OK(ltea_link_predict(&format, sinr, n_sinr, &better, &bler));
        format.offset_db = 0;
        OK(ltea_link_predict(&format, sinr, n_sinr, &history, &bler));
        product *= bler;
        EXPECT(bler >= 0 && bler <= 1 && better.residual_bler <= history.residual_bler + 1e-9);
        EXPECT_NEAR(history.residual_bler, product, 1e-12);
    }
}

TEST(extreme_sinrs_give_certain_outcomes)
{
    DEFAULTS(ltea_link_format, format);
    DEFAULTS(ltea_link_history, history);
    format.n_prb = 100;
    for (unsigned i = 0; i < 2 * 29; i++) {
        format.direction = (ltea_direction)(i % 2);
        format.mcs = i / 2;
        format.retransmission = false;
        format.offset_db = 100;
        EXPECT(predict_flat(&format, -1000, &history) == 1);
        format.retransmission = true;
        EXPECT(predict_flat(&format, 380, &history) < 1e-12);
    }
}

TEST(a_retransmission_keeps_its_block_and_a_refusal_keeps_the_history)
{
    const float sinr = 1;
    double bler = 0;
    DEFAULTS(ltea_link_format, format);
    DEFAULTS(ltea_link_history, history);
    format.n_prb = 50;
    format.mcs = 29;
    REFUSED(ltea_link_predict(&format, &sinr, 1, &history, &bler), "only a retransmission");
    format.retransmission = true;
    REFUSED(ltea_link_predict(&format, &sinr, 1, &history, &bler), "n_transmissions is 0");
    format.retransmission = false;
    format.mcs = 14;
    predict_flat(&format, 0, &history);
    format.retransmission = true;
    format.mcs = 29;
    for (format.n_prb = 1; format.n_prb < LTEA_MAX_LINK_VERSIONS; format.n_prb++) {
        predict_flat(&format, 0, &history);
    }
    const ltea_link_history full = history;
    REFUSED(ltea_link_predict(&format, &sinr, 1, &history, &bler), "history is full");
    format.n_bits = 1000;
    REFUSED(ltea_link_predict(&format, &sinr, 1, &history, &bler), "the history's 12960");
    EXPECT(history.n_transmissions == 8 &&
           memcmp(history.state, full.state, sizeof full.state) == 0);
}

TEST_EACH(a_damaged_history_is_refused_or_gives_a_probability, 300)
{
    DEFAULTS(ltea_link_format, format);
    DEFAULTS(ltea_link_history, history);
    format.n_prb = 100;
    format.mcs = 28;
    predict_flat(&format, 15, &history);
    memcpy(&history.state[RUN % 100], random_bytes(4), 4);
    format.retransmission = true;
    double bler = 0;
    ltea_link_predict(&format, (const float[]){30}, 1, &history, &bler);
    EXPECT(bler >= 0 && bler <= 1);
}

TEST_EACH(the_cqi_is_the_one_that_a_ue_reports, 16)
{
    enum {
        N_GRID = 14 * 300
    };
    DEFAULTS(ltea_cell, cell);
    DEFAULTS(ltea_csi_config, config);
    DEFAULTS(ltea_csi_report, report);
    DEFAULTS(ltea_downlink_observation, seen);
    DEFAULTS(ltea_link_format, format);
    ltea_cf32 *const channel = BUFFER(ltea_cf32, N_GRID);
    const float sinr = from_db(-9 + 2.3 * RUN);
    for (size_t i = 0; i < N_GRID; i++) {
        channel[i].re = sqrtf(sinr);
    }
    seen.grid = seen.channel = channel;
    seen.n_grid = seen.n_channel = N_GRID;
    format.n_prb = 25;
    format.table = config.table = (ltea_mcs_table)(RUN % 2);
    unsigned cqi = 99;
    OK(ltea_csi_measure(&cell, &config, &seen, &report));
    OK(ltea_link_cqi(&cell, &format, &sinr, 1, &cqi));
    EXPECT(cqi == report.cqi[0] && (cqi == 0) == (RUN < 2));
}
