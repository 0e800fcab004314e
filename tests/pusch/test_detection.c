/*
 * What the receiver computes between its stages, against the textbook's formulas. A fault here
 * costs a few tenths of a dB, which only a long simulation would show.
 */
#include "pusch/link.h"

enum {
    N_RX = 2,
    WIDTH = 72,
    DATA_SYMBOLS = 12,
    ELEMENTS = 14 * WIDTH,
    PER_LAYER = DATA_SYMBOLS * WIDTH
};

/* On OFDM each subcarrier has its own symbol and variance, which a test can work out. */
static test_link plan_ofdm_link(unsigned n_layers)
{
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, N_RX, "A4-3");
    link.config.n_tx = link.grant.n_layers = n_layers;
    link.grant.waveform = LTEA_WAVEFORM_OFDM;
    return link;
}

static void receive(test_link *link, const ltea_pusch_inputs *inputs,
                    const ltea_pusch_outputs *outputs)
{
    OK(ltea_pusch_receive_stages(link->receiver, &link->grant, inputs, NULL, 0, link->decoded,
                                 link->n_bytes, outputs, &link->result));
}

/* Starts the receiver at the equaliser, with the sent symbols through `[rx][layer][subcarrier]`. */
static ltea_pusch_inputs through_channel(test_link *link, const ltea_cf32 *channel, float noise)
{
    const size_t n_layers = link->grant.n_layers;
    ltea_cf32 *const sent = BUFFER(ltea_cf32, n_layers * PER_LAYER);
    ltea_cf32 *const data = random_samples(N_RX * PER_LAYER, noise);
    link_new_payload(link);
    OK(ltea_pusch_sent_symbols(link->transmitter, &link->grant, link->payload, link->n_bytes, sent,
                               n_layers * PER_LAYER));
    for (size_t symbol = 0; symbol < DATA_SYMBOLS; symbol++) {
        add_through_channel(channel, sent + symbol * n_layers * WIDTH, N_RX, n_layers, WIDTH,
                            data + symbol * N_RX * WIDTH);
    }
    DEFAULTS(ltea_pusch_inputs, inputs);
    inputs.data = data;
    inputs.n_data = N_RX * PER_LAYER;
    inputs.channel = channel;
    inputs.n_channel = N_RX * n_layers * WIDTH;
    inputs.noise = memcpy(BUFFER(float, 1), &noise, sizeof noise);
    inputs.n_noise = 1;
    return inputs;
}

/* One layer's variance after combining is (noise + error) / |h|^2. */
TEST_EACH(the_estimates_error_counts_as_noise, 3)
{
    test_link link = plan_ofdm_link(1);
    link.config.n_rx = 1;
    link.config.estimation = RUN;
    link.fading.profile = LTEA_PROFILE_ETU;
    link.fading.doppler_hz = 300;
    link_open(&link);
    link_new_payload(&link);
    link_send(&link, 10);
    float noise[DATA_SYMBOLS];
    float error[DATA_SYMBOLS];
    DEFAULTS(ltea_pusch_inputs, inputs);
    DEFAULTS(ltea_pusch_outputs, outputs);
    inputs.samples = link.received;
    inputs.n_samples = link.n_received;
    outputs.noise = noise;
    outputs.channel_error = error;
    outputs.n_noise = outputs.n_channel_error = DATA_SYMBOLS;
    outputs.channel = BUFFER(ltea_cf32, PER_LAYER);
    outputs.variances = BUFFER(float, PER_LAYER);
    outputs.n_channel = outputs.n_variances = PER_LAYER;
    receive(&link, &inputs, &outputs);
    for (size_t i = 0; i < PER_LAYER; i++) {
        const double total = noise[i / WIDTH] + error[i / WIDTH];
        EXPECT(error[i / WIDTH] > 0.02 * total);
        EXPECT_NEAR(outputs.variances[i] * squared(widen(outputs.channel[i])) / total, 1, 0.005);
    }
    link_close(&link);
}

/* The covariance, if any, says that the noise is white, and so must change nothing. */
TEST_EACH(a_hosts_channel_error_counts_as_noise_also_after_whitening, 2)
{
    const float noise = 0.1F;
    const float error = 0.05F;
    test_link link = plan_ofdm_link(1);
    link_open(&link);
    const ltea_cf32 *const channel = random_samples(N_RX * WIDTH, 1);
    const ltea_cf32 white[N_RX * N_RX] = {{noise, 0}, {0, 0}, {0, 0}, {noise, 0}};
    ltea_pusch_inputs inputs = through_channel(&link, channel, noise);
    DEFAULTS(ltea_pusch_knowledge, known);
    DEFAULTS(ltea_pusch_outputs, outputs);
    known.covariances = white;
    known.n_covariances = COUNT(white);
    inputs.knowledge = RUN ? &known : NULL;
    inputs.channel_error = &error;
    inputs.n_channel_error = 1;
    outputs.variances = BUFFER(float, PER_LAYER);
    outputs.n_variances = PER_LAYER;
    receive(&link, &inputs, &outputs);
    for (size_t i = 0; i < PER_LAYER; i++) {
        const size_t k = i % WIDTH;
        const double gain = squared(widen(channel[k])) + squared(widen(channel[WIDTH + k]));
        EXPECT_NEAR(outputs.variances[i] * gain / (noise + error), 1, 0.005);
    }
    link_close(&link);
}

/*
 * An interferer 10 dB above the user comes from another direction after the hop. Nulling it leaves
 * each slot an error of about -14 dB, and the other slot's filters would leave more than +5 dB.
 */
TEST(after_a_hop_each_slot_rejects_its_own_interferer)
{
    enum {
        BAND = 180,
        N_GRID = 14 * BAND
    };
    test_link link = link_plan(LTEA_BANDWIDTH_3_MHZ, N_RX, "A3-2");
    link.config.reject_interference = true;
    link.grant.prb_start_slot1 = 9;
    link_open(&link);
    link_new_payload(&link);
    const ltea_cf32 *const sent = link_grid(&link);
    const ltea_cf32 *const interference = random_samples(N_GRID, 10);
    ltea_cf32 *const grid = random_samples(N_RX * N_GRID, 0.01F);
    for (size_t i = 0; i < N_RX * N_GRID; i++) {
        const size_t k = i % N_GRID;
        const double complex direction = i < N_GRID ? 1 : k < N_GRID / 2 ? I : -I;
        grid[i] = narrow(widen(grid[i]) + widen(sent[k]) + direction * widen(interference[k]));
    }
    DEFAULTS(ltea_pusch_inputs, inputs);
    DEFAULTS(ltea_pusch_outputs, outputs);
    inputs.grid = grid;
    inputs.n_grid = N_RX * N_GRID;
    outputs.symbols = BUFFER(ltea_cf32, PER_LAYER);
    outputs.n_symbols = PER_LAYER;
    receive(&link, &inputs, &outputs);
    ltea_cf32 *const symbols = BUFFER(ltea_cf32, PER_LAYER);
    OK(ltea_pusch_sent_symbols(link.transmitter, &link.grant, link.payload, link.n_bytes, symbols,
                               PER_LAYER));
    for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
        const size_t first = slot * PER_LAYER / 2;
        const double error =
            mean_squared_error(outputs.symbols + first, symbols + first, PER_LAYER / 2);
        EXPECT_THAT(error < 0.2, "slot %zu has an error of %g", slot, error);
    }
    EXPECT(link.result.crc_ok[0]);
    link_close(&link);
}

/*
 * Both layers come from one direction, 13 dB apart, so the weaker decodes only once the stronger
 * is cancelled. One pass finds both only in that order.
 */
TEST_EACH(sic_starts_with_the_stronger_codeword, 2)
{
    test_link link = plan_ofdm_link(2);
    OK(ltea_pusch_grant_set_frc(&link.grant, "A3-2"));
    link.config.detection = LTEA_DETECTION_SIC;
    link.config.max_passes = 1;
    link_open(&link);
    ltea_cf32 *const channel = BUFFER(ltea_cf32, N_RX * 2 * WIDTH);
    for (size_t i = 0; i < N_RX * 2 * WIDTH; i++) {
        channel[i].re = i / WIDTH % 2 == RUN ? 1 : from_db(-13.0 / 2);
    }
    const ltea_pusch_inputs inputs = through_channel(&link, channel, 0.01F);
    receive(&link, &inputs, NULL);
    EXPECT(link.result.crc_ok[0] && link.result.crc_ok[1] && link.result.n_inversions == 2);
    EXPECT(memcmp(link.payload, link.decoded, link.n_bytes) == 0);
    link_close(&link);
}

/* Point i has the bits of i, most significant first. */
static const ltea_cf32 *constellation(ltea_modulation modulation)
{
    const size_t n_points = (size_t)1 << modulation;
    uint8_t *const bits = BUFFER(uint8_t, n_points * modulation);
    ltea_cf32 *const points = BUFFER(ltea_cf32, n_points);
    for (size_t i = 0; i < n_points * modulation; i++) {
        bits[i] = i / modulation >> (modulation - 1 - i % modulation) & 1;
    }
    OK(ltea_modulate(modulation, bits, n_points * modulation, points, n_points));
    return points;
}

/*
 * Gives the max-log LLRs of one subcarrier in the first data symbol, `[layer][bit]`, by trying
 * every pair of points.
 */
static void search_pairs(const ltea_pusch_inputs *inputs, const ltea_modulation *modulations,
                         size_t k, double llr[2][LTEA_256QAM])
{
    const ltea_cf32 *const points[2] = {constellation(modulations[0]),
                                        constellation(modulations[1])};
    double likeliest[2][LTEA_256QAM][2] = {{{0}}}; /* The inverse of the least distance. */
    for (size_t pair = 0; pair < (size_t)1 << (modulations[0] + modulations[1]); pair++) {
        const size_t indices[2] = {pair >> modulations[1], pair % (1U << modulations[1])};
        double distance = 0;
        for (size_t rx = 0; rx < N_RX; rx++) {
            const ltea_cf32 *const gains = inputs->channel + rx * 2 * WIDTH + k;
            distance += squared(widen(inputs->data[rx * WIDTH + k]) -
                                widen(gains[0]) * widen(points[0][indices[0]]) -
                                widen(gains[WIDTH]) * widen(points[1][indices[1]]));
        }
        for (size_t layer = 0; layer < 2; layer++) {
            for (size_t bit = 0; bit < modulations[layer]; bit++) {
                const size_t value = indices[layer] >> (modulations[layer] - 1 - bit) & 1;
                likeliest[layer][bit][value] = fmax(likeliest[layer][bit][value], 1 / distance);
            }
        }
    }
    for (size_t layer = 0; layer < 2; layer++) {
        for (size_t bit = 0; bit < modulations[layer]; bit++) {
            llr[layer][bit] =
                (1 / likeliest[layer][bit][1] - 1 / likeliest[layer][bit][0]) / *inputs->noise;
        }
    }
}

TEST_EACH(the_ml_detector_searches_both_codewords_own_constellations, 3)
{
    static const ltea_modulation pairs[][2] = {
        {LTEA_16QAM, LTEA_64QAM}, {LTEA_QPSK, LTEA_16QAM}, {LTEA_256QAM, LTEA_QPSK}};
    const ltea_modulation *const modulations = pairs[RUN];
    test_link link = plan_ofdm_link(2);
    link.config.detection = LTEA_DETECTION_ML;
    link.grant.scrambling = false;
    memcpy(link.grant.modulation, modulations, sizeof pairs[RUN]);
    link_open(&link);
    const ltea_pusch_inputs inputs =
        through_channel(&link, random_samples(N_RX * 2 * WIDTH, 0.5F), 0.05F);
    DEFAULTS(ltea_pusch_outputs, outputs);
    outputs.n_llr = (size_t)PER_LAYER * (modulations[0] + modulations[1]);
    outputs.llr = BUFFER(float, outputs.n_llr);
    receive(&link, &inputs, &outputs);
    for (size_t k = 0; k < WIDTH; k++) {
        double expected[2][LTEA_256QAM] = {{0}};
        search_pairs(&inputs, modulations, k, expected);
        for (size_t layer = 0; layer < 2; layer++) {
            const float *const llr =
                outputs.llr + layer * PER_LAYER * modulations[0] + k * modulations[layer];
            for (size_t bit = 0; bit < modulations[layer]; bit++) {
                EXPECT_NEAR(llr[bit], expected[layer][bit], 0.01);
            }
        }
    }
    link_close(&link);
}

/*
 * The user is 300 Hz high and the partner 400 Hz low, whichever of them is stronger. At these SNRs
 * the deviation of the reported offset is under 10 Hz.
 */
TEST_EACH(with_a_partner_the_result_has_the_users_own_frequency_offset, 2 * 2)
{
    test_link users[2];
    const double partner_gain_db = RUN % 2 ? 3 : -3;
    for (unsigned i = 0; i < 2; i++) {
        users[i] = link_plan(LTEA_BANDWIDTH_3_MHZ, 4, "A3-2");
        users[i].grant.dci_cyclic_shift = i;
        users[i].grant.prb_start_slot1 = RUN / 2 ? 9 : LTEA_NO_HOPPING;
        users[i].fading.profile = LTEA_PROFILE_EPA;
        users[i].fading.frequency_offset_hz = i == 0 ? 300 : -400;
        users[i].fading.tx_gains_db = i == 0 ? NULL : &partner_gain_db;
        users[i].fading.n_tx_gains = i;
        users[i].n_drops = i;
        link_open(&users[i]);
        link_new_payload(&users[i]);
        link_send(&users[i], 30);
    }
    test_link *const link = &users[0];
    for (size_t i = 0; i < link->n_received; i++) {
        link->received[i] = narrow(widen(link->received[i]) + widen(users[1].received[i]));
    }
    link->grant.partner = &users[1].grant;
    memcpy(link->payload + link->n_bytes, users[1].payload, users[1].n_bytes);
    link->n_bytes += users[1].n_bytes;
    EXPECT(link_receive(link, NULL));
    EXPECT_NEAR(link->result.frequency_offset_hz, 300, 40);
    link_close(&users[0]);
    link_close(&users[1]);
}
