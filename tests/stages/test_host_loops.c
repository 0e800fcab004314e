/* A host that decodes a subframe more than once, and HARQ from each stage. */
#include "stages/modes.h"

enum {
    N_PASSES = 4
};

/* A turbo equaliser for SC-FDM, from the public modules. It renews `symbols` and `variances`. */
static void equalize_with_priors(const scene *s, ltea_dft *dft, const ltea_pusch_outputs *out,
                                 ltea_cf32 *symbols, float *variances)
{
    const size_t width = s->layout.n_subcarriers;
    const size_t n_layers = s->layout.n_layers;
    const size_t n_data = s->config.n_rx * width;
    DEFAULTS(ltea_equalizer_config, shape);
    shape.n_rx = s->config.n_rx;
    shape.n_layers = s->layout.n_layers;
    shape.n_subcarriers = width;
    OK(ltea_dft_spread(dft, width, out->soft_symbols, out->n_symbols, symbols, out->n_symbols));
    memset(variances, 0, out->n_symbols / width * sizeof *variances);
    for (size_t i = 0; i < out->n_symbols; i++) {
        variances[i / width] += out->soft_variances[i] / (float)width;
    }
    for (size_t i = 0; i < s->layout.n_data_symbols; i++) {
        ltea_cf32 *const rows = symbols + i * n_layers * width;
        float *const own = variances + i * n_layers;
        shape.noise_variance = (float)s->senders->result.noise_variance + out->channel_error[i];
        OK(ltea_equalize_with_priors(&shape, out->data + i * n_data, n_data,
                                     out->channel + i * n_data * n_layers, n_data * n_layers, rows,
                                     n_layers * width, own, n_layers, rows, n_layers * width, own,
                                     n_layers));
    }
    OK(ltea_dft_despread(dft, width, symbols, out->n_symbols, symbols, out->n_symbols));
}

static unsigned count_host_errors(scene *s, double snr_db, unsigned n_subframes)
{
    DEFAULTS(ltea_dft_config, sizes);
    ltea_dft *dft = NULL;
    sizes.max_points = s->layout.n_subcarriers;
    OK(ltea_dft_create(&sizes, &dft));
    const ltea_pusch_inputs samples = scene_samples(s);
    const ltea_pusch_outputs out = scene_outputs(s);
    ltea_cf32 *const symbols = BUFFER(ltea_cf32, out.n_symbols);
    float *const variances = BUFFER(float, out.n_symbols / sizes.max_points);
    DEFAULTS(ltea_pusch_inputs, own);
    DEFAULTS(ltea_pusch_outputs, soft);
    SET(own, symbols, symbols, out.n_symbols);
    SET(own, variances, variances, out.n_symbols / sizes.max_points);
    FEED(soft, out, soft_symbols);
    FEED(soft, out, soft_variances);
    unsigned total = 0;
    scene_rewind(s);
    for (unsigned i = 0; i < n_subframes; i++) {
        scene_new_payloads(s);
        scene_send(s, snr_db);
        unsigned n_lost = scene_receive(s, &samples, &out);
        const double noise_variance = s->senders->result.noise_variance;
        for (size_t pass = 1; n_lost > 0 && pass < N_PASSES; pass++) {
            s->senders->result.noise_variance = noise_variance;
            equalize_with_priors(s, dft, &out, symbols, variances);
            n_lost = scene_receive(s, &own, &soft);
        }
        total += n_lost;
    }
    ltea_dft_destroy(dft);
    return total;
}

/* All three receivers see the same subframes, so even a few blocks tell them apart. */
TEST_EACH(a_hosts_turbo_equaliser_gains_what_ours_does, 2)
{
    enum {
        N_SUBFRAMES = 60
    };
    const double snr_db = RUN == 0 ? 18 : 14;
    scene s;
    scene_plan(&s, RUN + 1);
    scene_add(&s, RUN + 1, RUN + 1, 0)->fading.profile = LTEA_PROFILE_ETU;
    scene_set_mcs(&s, RUN == 0 ? 20 : 16);
    scene_open(&s);
    const unsigned linear = scene_count_errors(&s, snr_db, N_SUBFRAMES);
    const unsigned host = count_host_errors(&s, snr_db, N_SUBFRAMES);
    s.config.detection = LTEA_DETECTION_PIC;
    scene_renew_receiver(&s);
    const unsigned ours = scene_count_errors(&s, snr_db, N_SUBFRAMES);
    EXPECT_THAT(ours + 5 <= linear && abs((int)host - (int)ours) <= 2,
                "%u blocks lost in one pass, %u by the host's passes and %u by ours", linear, host,
                ours);
    scene_close(&s);
}

/* On one resource block most of the gain is from estimating the channel again. */
TEST(the_most_sensitive_receiver_beats_the_default_and_the_plain_turbo_equaliser)
{
    enum {
        N_SUBFRAMES = 250
    };
    scene s;
    scene_plan(&s, 2);
    s.config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    sender *const user = scene_add(&s, 1, 1, 0);
    user->fading.profile = LTEA_PROFILE_ETU;
    user->grant.n_prb = 1;
    scene_set_mcs(&s, 12);
    scene_open(&s);
    const unsigned linear = scene_count_errors(&s, 3.5, N_SUBFRAMES);
    OK(ltea_pusch_config_set_most_sensitive(&s.config));
    scene_renew_receiver(&s);
    const unsigned best = scene_count_errors(&s, 3.5, N_SUBFRAMES);
    s.config.reestimate = false;
    scene_renew_receiver(&s);
    const unsigned turbo = scene_count_errors(&s, 3.5, N_SUBFRAMES);
    EXPECT_THAT(best + 5 <= turbo && best + 5 <= linear, "%u, %u and %u blocks lost", linear, turbo,
                best);
    scene_close(&s);
}

/* Rate 0.75 fails at this SNR, and two redundancy versions together do not. */
TEST_EACH(harq_combines_from_every_stage_and_skips_provisional_tries, 8)
{
    scene s;
    scene_plan(&s, 2);
    sender *const user = scene_add(&s, 2, 2, 0);
    user->fading.profile = LTEA_PROFILE_AWGN;
    s.config.detection = RUN < 4 ? LTEA_DETECTION_LINEAR : LTEA_DETECTION_SIC;
    scene_set_mcs(&s, 20);
    scene_open(&s);
    const ltea_pusch_inputs samples = scene_samples(&s);
    const ltea_pusch_outputs out = scene_outputs(&s);
    DEFAULTS(ltea_pusch_inputs, in);
    if (RUN % 4 == 0) {
        in = samples;
    } else if (RUN % 4 == 1) {
        FEED(in, out, data);
        FEED(in, out, channel);
        FEED(in, out, noise);
    } else if (RUN % 4 == 2) {
        FEED(in, out, symbols);
        FEED(in, out, variances);
    } else {
        FEED(in, out, llr);
    }
    for (unsigned n_sent = 0; n_sent < 2; n_sent++) {
        user->grant.rv[0] = user->grant.rv[1] = 2 * n_sent;
        scene_send(&s, 7.5);
        s.uses_harq = false;
        EXPECT(scene_receive(&s, &samples, &out) == 2);
        s.uses_harq = in.provisional = true;
        for (size_t try = 0; n_sent == 0 && try < 3; try++) {
            EXPECT(scene_receive(&s, &in, NULL) == 2 &&
                   ltea_harq_buffer_transmissions(user->harq[1]) == 0);
        }
        /* A provisional try that succeeds is kept. */
        in.provisional = n_sent > 0;
        EXPECT(scene_receive(&s, &in, NULL) == (n_sent == 0 ? 2 : 0));
        for (size_t i = 0; i < 2; i++) {
            EXPECT(ltea_harq_buffer_transmissions(user->harq[i]) == n_sent + 1);
            EXPECT(ltea_harq_buffer_decoded(user->harq[i]) == (n_sent > 0));
        }
    }
    /* Blocks that the buffers already hold are certain, whatever is received. */
    scene_send(&s, -20);
    EXPECT(scene_receive(&s, &samples, &out) == 0);
    EXPECT(mean_squared_error(out.soft_symbols, scene_sent_symbols(&s), out.n_symbols) < 1e-10);
    scene_close(&s);
}

TEST(without_a_payload_nothing_is_decoded)
{
    scene s;
    scene_plan_mode(&s, RANK_2);
    scene_open(&s);
    scene_send(&s, 30);
    sender *const user = s.senders;
    const ltea_pusch_inputs in = scene_samples(&s);
    user->user.payload = NULL;
    s.uses_harq = true;
    OK(scene_call(&s, &in, NULL));
    EXPECT(!user->result.crc_ok[0] && user->result.pilots_found && user->result.n_passes == 0);
    EXPECT(ltea_harq_buffer_transmissions(user->harq[0]) == 0);
    scene_close(&s);
}

TEST(infinite_llrs_and_symbols_without_noise_decode)
{
    scene s;
    scene_plan_mode(&s, RANK_3);
    scene_open(&s);
    s.uses_harq = true;
    const uint8_t *const bits = scene_sent_bits(&s);
    float *const llr = BUFFER(float, s.layout.n_coded_bits);
    for (size_t i = 0; i < s.layout.n_coded_bits; i++) {
        llr[i] = bits[i] ? -INFINITY : INFINITY;
    }
    DEFAULTS(ltea_pusch_inputs, certain);
    SET(certain, llr, llr, s.layout.n_coded_bits);
    EXPECT(scene_receive(&s, &certain, NULL) == 0);
    scene_new_payloads(&s);
    DEFAULTS(ltea_pusch_inputs, exact);
    SET(exact, symbols, scene_sent_symbols(&s), s.layout.n_symbols);
    SET(exact, variances, &(float){0}, 1);
    EXPECT(scene_receive(&s, &exact, NULL) == 0 && s.senders->result.evm[1] < 1e-3);
    scene_close(&s);
}
