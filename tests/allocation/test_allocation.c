/* The uplink and the modules allocate nothing while they process. */
#include "allocation/counter.h"

TEST_EACH(pusch_allocates_nothing_at_any_width, 6)
{
    static const ltea_bandwidth bandwidths[] = {6, 15, 25, 50, 75, 100};
    DEFAULTS(ltea_pusch_config, config);
    DEFAULTS(ltea_pusch_grant, grant);
    DEFAULTS(ltea_pusch_result, result);
    DEFAULTS(ltea_channel_config, fading);
    config.bandwidth = fading.bandwidth = bandwidths[RUN];
    config.n_tx = config.n_rx = fading.n_tx = fading.n_rx = RUN < 3 ? 2 : 1;
    config.detection = RUN < 2 ? LTEA_DETECTION_SIC : LTEA_DETECTION_LINEAR;
    config.reestimate = RUN == 0;
    config.reject_interference = RUN == 1;
    grant.n_layers = RUN < 2 ? 2 : 1;
    grant.diversity = RUN == 2 ? LTEA_DIVERSITY_STC : LTEA_DIVERSITY_NONE;
    fading.profile = LTEA_PROFILE_EVA;
    const size_t n_samples = config.n_tx * numerology(config.bandwidth, LTEA_CP_NORMAL).n_samples;
    ltea_cf32 *const sent = BUFFER(ltea_cf32, n_samples);
    ltea_cf32 *const received = BUFFER(ltea_cf32, n_samples);
    uint8_t *const payload = random_bytes(10000);
    ltea_pusch_transmitter *transmitter = NULL;
    ltea_pusch_receiver *receiver = NULL;
    ltea_channel *channel = NULL;
    ltea_harq_buffer *harq[2] = {NULL};
    n_allocations = 0;
    OK(ltea_pusch_transmitter_create(&config, &transmitter));
    OK(ltea_pusch_receiver_create(&config, &receiver));
    OK(ltea_channel_create(&fading, &channel));
    OK(ltea_harq_buffer_create(20000, &harq[0]));
    OK(ltea_harq_buffer_create(20000, &harq[1]));
    start_counting();
    for (grant.n_prb = 1; grant.n_prb <= config.bandwidth; grant.n_prb++) {
        size_t n_bytes = 0;
        if (!ltea_prb_count_is_valid(grant.n_prb)) {
            continue;
        }
        OK(ltea_pusch_grant_set_mcs(&grant, 0, LTEA_MCS_TABLE_64QAM, 8));
        grant.n_bits[1] = grant.n_bits[0];
        OK(ltea_harq_buffer_reset(harq[0]));
        OK(ltea_harq_buffer_reset(harq[1]));
        OK(ltea_pusch_payload_size(&config, &grant, &n_bytes));
        OK(ltea_pusch_transmit(transmitter, &grant, payload, n_bytes, sent, n_samples));
        OK(ltea_channel_reset(channel, 1, grant.n_prb));
        OK(ltea_channel_apply(channel, 0.5F, sent, n_samples, received, n_samples));
        OK(ltea_pusch_receive(receiver, &grant, received, n_samples, RUN % 2 ? harq : NULL,
                              LTEA_MAX_CODEWORDS, payload, n_bytes, &result));
    }
    EXPECT_THAT(n_allocations == 0, "%zu allocations", n_allocations);
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_pusch_receiver_destroy(receiver);
    ltea_channel_destroy(channel);
    ltea_harq_buffer_destroy(harq[0]);
    ltea_harq_buffer_destroy(harq[1]);
}

TEST_EACH(the_stages_and_several_users_allocate_nothing, 2)
{
    enum {
        N_SAMPLES = 2 * 1920,
        N_SYMBOLS = 12 * 2 * 72,
        N_BYTES = 75
    };
    DEFAULTS(ltea_pusch_config, config);
    DEFAULTS(ltea_pusch_grant, grant);
    DEFAULTS(ltea_pusch_layout, layout);
    DEFAULTS(ltea_pusch_result, result);
    DEFAULTS(ltea_pusch_inputs, in);
    DEFAULTS(ltea_pusch_outputs, out);
    DEFAULTS(ltea_pusch_user, first);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.n_rx = 2;
    OK(ltea_pusch_grant_set_frc(&grant, "A3-2"));
    ltea_pusch_grant other = grant;
    other.dci_cyclic_shift = 1;
    first.grant = &grant;
    first.payload = BUFFER(uint8_t, N_BYTES);
    first.n_bytes = N_BYTES;
    first.result = &result;
    ltea_pusch_user second = first;
    second.grant = &other;
    DEFAULTS(ltea_pusch_result, other_result);
    second.result = &other_result;
    second.payload = BUFFER(uint8_t, N_BYTES);
    in.samples = random_samples(N_SAMPLES, 1);
    in.n_samples = N_SAMPLES;
    out.n_channel = 2 * N_SYMBOLS;
    out.n_symbols = out.n_soft_symbols = N_SYMBOLS;
    out.channel = BUFFER(ltea_cf32, out.n_channel);
    out.symbols = BUFFER(ltea_cf32, N_SYMBOLS);
    out.soft_symbols = BUFFER(ltea_cf32, N_SYMBOLS);
    uint8_t bits[N_SYMBOLS];
    unsigned subcarriers[2 * 72];
    ltea_pusch_transmitter *transmitter = NULL;
    ltea_pusch_receiver *receiver = NULL;
    n_allocations = 0;
    OK(RUN == 1 ? ltea_pusch_config_set_most_sensitive(&config) : LTEA_OK);
    OK(ltea_pusch_transmitter_create(&config, &transmitter));
    OK(ltea_pusch_receiver_create(&config, &receiver));
    start_counting();
    OK(ltea_pusch_layout_get(&config, &grant, &layout));
    OK(ltea_pusch_subcarriers(&config, &grant, subcarriers, COUNT(subcarriers)));
    OK(ltea_pusch_sent_pilots(&config, &grant, out.symbols, N_SYMBOLS));
    OK(ltea_pusch_sent_bits(transmitter, &grant, first.payload, N_BYTES, bits, COUNT(bits)));
    OK(ltea_pusch_sent_symbols(transmitter, &grant, first.payload, N_BYTES, out.symbols,
                               N_SYMBOLS));
    OK(ltea_pusch_receive_stages(receiver, &grant, &in, NULL, 0, first.payload, N_BYTES, &out,
                                 &result));
    OK(ltea_pusch_receive_users(receiver, &in, (const ltea_pusch_user *[]){&first, &second}, 2,
                                &out));
    EXPECT_THAT(n_allocations == 0, "%zu allocations", n_allocations);
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_pusch_receiver_destroy(receiver);
}

TEST(pucch_allocates_nothing)
{
    enum {
        N_SAMPLES = 7680
    };
    static const size_t lengths[] = {0, 1, 2, 11, 5, 6, 16};
    DEFAULTS(ltea_pucch_config, config);
    DEFAULTS(ltea_pucch_grant, grant);
    DEFAULTS(ltea_pucch_result, result);
    ltea_cf32 *const samples = BUFFER(ltea_cf32, N_SAMPLES);
    uint8_t *const bits = random_bits(16);
    ltea_pucch_transmitter *transmitter = NULL;
    ltea_pucch_receiver *receiver = NULL;
    n_allocations = 0;
    OK(ltea_pucch_transmitter_create(&config, &transmitter));
    OK(ltea_pucch_receiver_create(&config, &receiver));
    start_counting();
    for (grant.format = LTEA_PUCCH_1; grant.format <= LTEA_PUCCH_3; grant.format++) {
        OK(ltea_pucch_transmit(transmitter, &grant, bits, lengths[grant.format], samples,
                               N_SAMPLES));
        OK(ltea_random_add_noise(test_random, 1, samples, N_SAMPLES));
        OK(ltea_pucch_receive(receiver, &grant, samples, N_SAMPLES, bits, lengths[grant.format],
                              &result));
    }
    EXPECT(n_allocations == 0);
    ltea_pucch_transmitter_destroy(transmitter);
    ltea_pucch_receiver_destroy(receiver);
}

TEST(precoding_adaptation_and_the_other_detectors_allocate_nothing)
{
    enum {
        N = 168
    };
    DEFAULTS(ltea_precoding_config, shape);
    DEFAULTS(ltea_adaptation_config, adaptation);
    DEFAULTS(ltea_stream_pair, pair);
    DEFAULTS(ltea_erb_config, block);
    const ltea_cf32 *const values = random_samples(2 * N, 1);
    ltea_cf32 *const out = BUFFER(ltea_cf32, N);
    float *const ratios = BUFFER(float, 2 * N);
    unsigned choices[N];
    size_t index = 0;
    ltea_mcs_set *set = NULL;
    ltea_erb *erb = NULL;
    n_allocations = 0;
    OK(ltea_mcs_set_create(&set));
    OK(ltea_erb_create(&block, &erb));
    start_counting();
    OK(ltea_precoder_svd(&shape, false, values, 48, out, N));
    OK(ltea_rank_select(&shape, LTEA_CODEBOOK_REL10, values, 48, choices, 1, choices + 1));
    OK(ltea_mcs_set_add_family(set, LTEA_MCS_FAMILY_64QAM, 5, 1, 12));
    OK(ltea_mcs_select(set, &adaptation, ratios, N, &index));
    OK(ltea_schedule(LTEA_SCHEDULER_EXPANSION, 0, ratios, N, choices, 12));
    OK(ltea_demap_aware(&pair, values, N, values, 2 * N, ratios, 2 * N));
    OK(ltea_erb_detect(erb, values, N, 1, out, N, ratios, N));
    EXPECT(n_allocations == 0);
    ltea_mcs_set_destroy(set);
    ltea_erb_destroy(erb);
}

/* Clusters can have any width, and transform sizes large prime factors. */
TEST_EACH(the_search_allocates_nothing, 3)
{
    static const size_t fft_sizes[] = {0, 1280, 47 * 128};
    DEFAULTS(ltea_pusch_config, config);
    DEFAULTS(ltea_pusch_grant, grant);
    DEFAULTS(ltea_pusch_match, match);
    config.bandwidth = LTEA_BANDWIDTH_20_MHZ;
    config.fft_size = fft_sizes[RUN];
    grant.n_prb = RUN == 0 ? 100 : 60;
    grant.n_bits[0] = 800;
    grant.n_clusters = RUN == 0 ? 0 : 2;
    grant.cluster_prb[0] = 13;
    grant.cluster_prb[1] = 47;
    grant.cluster_start[1] = 50;
    const size_t n_samples = 15 * (RUN == 0 ? 2048 : fft_sizes[RUN]);
    ltea_cf32 *const samples = BUFFER(ltea_cf32, n_samples);
    const uint8_t *const payload = random_bytes(100);
    ltea_pusch_transmitter *transmitter = NULL;
    ltea_pusch_search *search = NULL;
    size_t position = 0;
    unsigned n_candidates = 0;
    n_allocations = 0;
    OK(ltea_pusch_transmitter_create(&config, &transmitter));
    OK(ltea_pusch_transmit(transmitter, &grant, payload, 100, samples, n_samples));
    OK(ltea_pusch_search_create(&config, &grant, NULL, &search));
    start_counting();
    OK(ltea_pusch_search_feed(search, samples, n_samples, &position, &n_candidates));
    OK(ltea_pusch_search_finish(search, &n_candidates));
    OK(ltea_pusch_search_candidate(search, 0, samples, n_samples, &match));
    OK(ltea_pusch_search_reset(search));
    EXPECT_THAT(n_allocations == 0, "%zu allocations", n_allocations);
    ltea_pusch_transmitter_destroy(transmitter);
    ltea_pusch_search_destroy(search);
}

/* FFTW would allocate for a large prime factor, and for the square of a middling one. */
TEST_EACH(ofdm_allocates_nothing_at_awkward_transform_sizes, 4)
{
    static const unsigned sizes[][2] = {{128 * 37, 1}, {128, 61}, {1280, 3}, {128 * 22, 44}};
    DEFAULTS(ltea_ofdm_config, config);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.fft_size = sizes[RUN][0];
    config.oversampling = sizes[RUN][1];
    const size_t n_samples = 15 * config.fft_size * config.oversampling;
    ltea_cf32 *const grid = random_samples(72 * 14, 1);
    ltea_cf32 *const samples = BUFFER(ltea_cf32, n_samples);
    ltea_ofdm *ofdm = NULL;
    n_allocations = 0;
    OK(ltea_ofdm_create(&config, &ofdm));
    start_counting();
    OK(ltea_ofdm_modulate(ofdm, grid, 72 * 14, samples, n_samples));
    OK(ltea_ofdm_demodulate(ofdm, samples, n_samples, grid, 72 * 14));
    EXPECT_THAT(n_allocations == 0, "%zu allocations", n_allocations);
    ltea_ofdm_destroy(ofdm);
}
