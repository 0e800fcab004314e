#include "support/test.h"

enum {
    GRID = 14 * 72,
    SAMPLES = 1920
};

typedef struct cell {
    ltea_pucch_config config;
    ltea_pucch_grant grant;
    ltea_pucch_result result;
    ltea_pucch_transmitter *transmitter;
    ltea_pucch_receiver *receiver;
    size_t n_grid; /* Per antenna. */
} cell;

static cell plan(ltea_pucch_format format)
{
    cell c = {.transmitter = NULL};
    OK(ltea_pucch_config_init(&c.config, sizeof c.config));
    OK(ltea_pucch_grant_init(&c.grant, sizeof c.grant));
    OK(ltea_pucch_result_init(&c.result, sizeof c.result));
    c.config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    c.grant.format = format;
    return c;
}

static void open_cell(cell *c)
{
    c->n_grid = numerology(c->config.bandwidth, c->config.cyclic_prefix).n_elements;
    OK(ltea_pucch_transmitter_create(&c->config, &c->transmitter));
    OK(ltea_pucch_receiver_create(&c->config, &c->receiver));
}

static void close_cell(cell *c)
{
    ltea_pucch_transmitter_destroy(c->transmitter);
    ltea_pucch_receiver_destroy(c->receiver);
}

static size_t some_length(ltea_pucch_format format)
{
    return format < LTEA_PUCCH_2    ? format
           : format == LTEA_PUCCH_3 ? 1 + random_below(22)
                                    : 1 + random_below(13) + format - LTEA_PUCCH_2;
}

TEST_EACH(every_format_survives_offsets_doppler_and_any_scale, 7 * 4)
{
    cell c = plan(RUN / 4);
    const bool format_2 = c.grant.format >= LTEA_PUCCH_2 && c.grant.format < LTEA_PUCCH_3;
    DEFAULTS(ltea_channel_config, fading);
    fading.bandwidth = c.config.bandwidth;
    fading.n_tx = c.config.n_tx = 1 + RUN % 2;
    fading.n_rx = c.config.n_rx = 2 + RUN % 7;
    fading.cyclic_prefix = c.config.cyclic_prefix =
        RUN % 4 == 2 && (!format_2 || c.grant.format == LTEA_PUCCH_2);
    fading.profile = LTEA_PROFILE_EVA;
    fading.doppler_hz = 300;
    fading.timing_offset_ns = RUN % 3 ? 1800 : -2000;
    fading.frequency_offset_hz = 300;
    ltea_channel *channel = NULL;
    ltea_cf32 *const sent = BUFFER(ltea_cf32, fading.n_tx * SAMPLES);
    ltea_cf32 *const received = BUFFER(ltea_cf32, fading.n_rx * SAMPLES);
    OK(ltea_channel_create(&fading, &channel));
    open_cell(&c);
    for (unsigned trial = 0; trial < 30; trial++) {
        const size_t n_bits = some_length(c.grant.format);
        const uint8_t *const bits = random_bits(n_bits);
        uint8_t decoded[LTEA_PUCCH_MAX_BITS];
        c.grant.cell_id = random_below(504);
        c.grant.subframe = trial % 10;
        c.grant.group_hopping = random_below(2);
        c.grant.shortened = !format_2 && random_below(2);
        c.grant.complex_field_coding = format_2 && random_below(2);
        c.grant.n_cs_1 = 2 * random_below(3);
        c.grant.resource[0] = random_below(10);
        c.grant.resource[1] = c.grant.resource[0] + 2;
        OK(ltea_pucch_transmit(c.transmitter, &c.grant, bits, n_bits, sent, fading.n_tx * SAMPLES));
        OK(ltea_channel_reset(channel, 4, trial));
        OK(ltea_channel_apply(channel, 0.03F, sent, fading.n_tx * SAMPLES, received,
                              fading.n_rx * SAMPLES));
        for (size_t i = 0; i < fading.n_rx * SAMPLES; i++) {
            received[i] = narrow(widen(received[i]) * pow(10, 12.0 - trial));
        }
        OK(ltea_pucch_receive(c.receiver, &c.grant, received, fading.n_rx * SAMPLES, decoded,
                              n_bits, &c.result));
        EXPECT_THAT(c.result.detected && memcmp(bits, decoded, n_bits) == 0, "trial %u", trial);
    }
    close_cell(&c);
    ltea_channel_destroy(channel);
}

TEST_EACH(every_detector_takes_every_format_that_it_allows, 5 * 7)
{
    cell c = plan(RUN % 7);
    c.config.detector = LTEA_PUCCH_PERFECT + RUN / 7;
    open_cell(&c);
    DEFAULTS(ltea_pucch_knowledge, known);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, GRID);
    ltea_cf32 *const response = BUFFER(ltea_cf32, GRID);
    known.response = c.config.detector == LTEA_PUCCH_PERFECT ? response : NULL;
    known.n_response = GRID;
    for (unsigned trial = 0; trial < 10; trial++) {
        const size_t n_bits = some_length(c.grant.format);
        const uint8_t *const bits = random_bits(n_bits);
        uint8_t decoded[LTEA_PUCCH_MAX_BITS];
        c.grant.resource[0] = trial;
        OK(ltea_pucch_transmit_grid(c.transmitter, &c.grant, bits, n_bits, grid, GRID));
        for (size_t i = 0; i < GRID; i++) {
            response[i] = narrow(turns(0.002 * (double)(i % 72) + 0.1 * trial));
            grid[i] = narrow(widen(grid[i]) * widen(response[i]));
        }
        const ltea_status status = ltea_pucch_receive_grid(c.receiver, &c.grant, grid, GRID, &known,
                                                           decoded, n_bits, &c.result);
        if (c.grant.format == LTEA_PUCCH_3 && c.config.detector == LTEA_PUCCH_NONCOHERENT) {
            REFUSED(status, "format 3");
        } else {
            EXPECT(status == LTEA_OK && c.result.detected && memcmp(bits, decoded, n_bits) == 0);
        }
    }
    close_cell(&c);
}

/* Adds a user with a random gain of fixed size, and returns their bits. */
static const uint8_t *add_user(cell *c, unsigned resource, size_t n_bits, double amplitude,
                               ltea_cf32 *sum)
{
    static ltea_cf32 grid[GRID];
    const uint8_t *const bits = random_bits(n_bits);
    const double complex gain = amplitude * turns(random_below(1000) / 1000.0);
    c->grant.resource[0] = resource;
    OK(ltea_pucch_transmit_grid(c->transmitter, &c->grant, bits, n_bits, grid, c->n_grid));
    for (size_t i = 0; i < c->n_grid; i++) {
        sum[i] = narrow(widen(sum[i]) + gain * widen(grid[i]));
    }
    return bits;
}

static const struct {
    ltea_pucch_format format;
    bool extended, shortened;
    unsigned delta_shift, n_users, step, n_bits;
} full_blocks[] = {
    {LTEA_PUCCH_1B, false, false, 1, 36, 1, 2}, {LTEA_PUCCH_1A, false, true, 2, 18, 1, 1},
    {LTEA_PUCCH_1A, true, false, 2, 12, 1, 1},  {LTEA_PUCCH_2, false, false, 2, 6, 2, 11},
    {LTEA_PUCCH_2, false, false, 2, 12, 1, 4},  {LTEA_PUCCH_2, true, false, 2, 6, 2, 13},
    {LTEA_PUCCH_3, false, false, 2, 5, 1, 20},  {LTEA_PUCCH_3, true, true, 2, 4, 1, 7},
};

TEST_EACH(a_full_resource_block_is_orthogonal_and_not_mistaken_for_noise, COUNT(full_blocks))
{
    enum {
        N_TRIALS = 30
    };
    cell c = plan(full_blocks[RUN].format);
    const size_t n_bits = full_blocks[RUN].n_bits;
    c.config.cyclic_prefix = full_blocks[RUN].extended;
    c.grant.shortened = full_blocks[RUN].shortened;
    c.grant.delta_shift = full_blocks[RUN].delta_shift;
    open_cell(&c);
    double noise = 0;
    for (unsigned trial = 0; trial < N_TRIALS; trial++) {
        const uint8_t *sent[36] = {NULL};
        ltea_cf32 *const grid = random_samples(c.n_grid, 0.05F);
        for (unsigned user = 0; user < full_blocks[RUN].n_users; user++) {
            sent[user] = add_user(&c, user * full_blocks[RUN].step, n_bits, 1, grid);
        }
        for (unsigned user = 0; user < full_blocks[RUN].n_users; user++) {
            uint8_t decoded[LTEA_PUCCH_MAX_BITS];
            c.grant.resource[0] = user * full_blocks[RUN].step;
            OK(ltea_pucch_receive_grid(c.receiver, &c.grant, grid, c.n_grid, NULL, decoded, n_bits,
                                       &c.result));
            EXPECT(c.result.detected && sent[user] != NULL &&
                   memcmp(sent[user], decoded, n_bits) == 0);
        }
        noise += c.result.noise_variance / N_TRIALS;
    }
    /* Each estimate has at least 12 terms. */
    EXPECT_NEAR(noise / 0.05, 1, 4 / sqrt(12 * N_TRIALS));
    close_cell(&c);
}

TEST_EACH(false_alarms_keep_to_the_chosen_rate, 8)
{
    SKIP_IF_QUICK();
    enum {
        N_TRIALS = 8000
    };
    static const ltea_pucch_format formats[] = {LTEA_PUCCH_1, LTEA_PUCCH_1A, LTEA_PUCCH_2,
                                                LTEA_PUCCH_3};
    static const size_t lengths[] = {0, 1, 4, 4};
    cell c = plan(formats[RUN / 2]);
    const size_t n_bits = lengths[RUN / 2];
    c.config.false_alarm = 0.05;
    open_cell(&c);
    ltea_cf32 *const others = BUFFER(ltea_cf32, GRID);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, GRID);
    add_user(&c, 3, n_bits, RUN % 2 * 2, others);
    c.grant.resource[0] = 0;
    double n_detected = 0;
    for (unsigned trial = 0; trial < N_TRIALS; trial++) {
        uint8_t bits[4];
        OK(ltea_random_add_noise(test_random, 1, memcpy(grid, others, GRID * sizeof *grid), GRID));
        OK(ltea_pucch_receive_grid(c.receiver, &c.grant, grid, GRID, NULL, bits, n_bits,
                                   &c.result));
        n_detected += c.result.detected;
    }
    const double expected = 0.05 * N_TRIALS;
    EXPECT_THAT(n_detected > expected / 4 && n_detected < expected + 4 * sqrt(expected), "%g",
                n_detected);
    close_cell(&c);
}

TEST_EACH(silence_is_dtx_even_without_a_threshold, 7)
{
    cell c = plan(RUN);
    c.config.false_alarm = 1;
    open_cell(&c);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, GRID);
    uint8_t bits[LTEA_PUCCH_MAX_BITS];
    const size_t n_bits = some_length(RUN);
    OK(ltea_pucch_receive_grid(c.receiver, &c.grant, grid, GRID, NULL, bits, n_bits, &c.result));
    EXPECT(!c.result.detected && isfinite(c.result.snr_db));
    grid[72].re = grid[132].re = NAN;
    REFUSED(
        ltea_pucch_receive_grid(c.receiver, &c.grant, grid, GRID, NULL, bits, n_bits, &c.result),
        "grid[72]");
    close_cell(&c);
}

TEST(bad_settings_are_refused_by_name)
{
    cell c = plan(LTEA_PUCCH_2);
    REFUSED(ltea_pucch_check(&c.config, &c.grant, 14), "n_bits is 14");
    c.grant.resource[0] = 12;
    REFUSED(ltea_pucch_check(&c.config, &c.grant, 4), "resource[0] is 12");
    c.grant.format = LTEA_PUCCH_1A;
    c.grant.resource[0] = 500;
    REFUSED(ltea_pucch_check(&c.config, &c.grant, 1), "outside the band");
    c = plan(LTEA_PUCCH_2);
    c.grant.complex_field_coding = true;
    c.grant.precoder = (const ltea_cf32[]){{1, 0}, {0, 0}, {1, 0}, {0, 0}};
    c.grant.n_precoder = 4;
    REFUSED(ltea_pucch_check(&c.config, &c.grant, 4), "precoder is not unitary");
    c.grant.interleaver = (const uint8_t[20]){0};
    c.grant.n_interleaver = LTEA_PUCCH_2_CODED_BITS;
    REFUSED(ltea_pucch_check(&c.config, &c.grant, 4), "interleaver[1] is 0");

    ltea_cf32 covariance[144];
    c.config.covariance = covariance;
    c.config.n_covariance = 144;
    OK(ltea_pucch_error_model(0, 1, covariance, 144));
    open_cell(&c);
    close_cell(&c);
    covariance[0].re = 0.9F;
    REFUSED(ltea_pucch_receiver_create(&c.config, &c.receiver),
            "covariance is not positive semi-definite");
    covariance[1].im = 1;
    REFUSED(ltea_pucch_receiver_create(&c.config, &c.receiver), "not Hermitian");
}
