/* Receiving control information on PUSCH. tests/standard checks what is sent. */
#include "pusch/link.h"

/* A link whose grant points to its UCI, so it must stay where it is. */
typedef struct uci_link {
    test_link pusch;
    ltea_uci_format uci;
    ltea_uci_layout where;
} uci_link;

static void plan(uci_link *link, unsigned n_rx, const char *frc)
{
    link->pusch = link_plan(LTEA_BANDWIDTH_1_4_MHZ, n_rx, frc);
    link->pusch.grant.uci = &link->uci;
    OK(ltea_uci_format_init(&link->uci, sizeof link->uci));
    OK(ltea_uci_layout_init(&link->where, sizeof link->where));
}

static void draw(uci_link *link)
{
    test_link *const pusch = &link->pusch;
    link_new_payload(pusch);
    OK(ltea_uci_layout_get(&pusch->config, &pusch->grant, 0, &link->where));
    for (size_t i = link->where.ack_start; i < pusch->n_bytes; i++) {
        pusch->payload[i] &= 1;
    }
}

static void receive(uci_link *link)
{
    test_link *const pusch = &link->pusch;
    OK(ltea_pusch_payload_size(&pusch->config, &pusch->grant, &pusch->n_bytes));
    OK(ltea_pusch_receive(pusch->receiver, &pusch->grant, pusch->received, pusch->n_received, NULL,
                          0, pusch->decoded, pusch->n_bytes, &pusch->result));
}

static void exchange(uci_link *link, double snr_db)
{
    draw(link);
    link_send(&link->pusch, snr_db);
    receive(link);
}

/* The UE has missed its downlink grant, and sends no HARQ-ACK where the receiver expects one. */
static void exchange_without_ack(uci_link *link, double snr_db)
{
    const unsigned n_bits = link->uci.n_ack_bits;
    link->uci.n_ack_bits = 0;
    draw(link);
    link_send(&link->pusch, snr_db);
    link->uci.n_ack_bits = n_bits;
    receive(link);
}

static bool is_right(const uci_link *link, size_t start, size_t n_bytes)
{
    return memcmp(link->pusch.payload + start, link->pusch.decoded + start, n_bytes) == 0;
}

static void expect_all_received(const uci_link *link)
{
    const ltea_pusch_result *const result = &link->pusch.result;
    EXPECT(is_right(link, 0, link->where.n_bytes));
    EXPECT(result->crc_ok[0] == !link->uci.without_data);
    EXPECT(result->ack == (link->uci.n_ack_bits > 0 ? LTEA_UCI_RECEIVED : LTEA_UCI_NONE));
    EXPECT(result->ri == (link->uci.n_ri_bits > 0 ? LTEA_UCI_RECEIVED : LTEA_UCI_NONE));
    EXPECT(result->cqi == (link->uci.n_cqi_bits > 0 ? LTEA_UCI_RECEIVED : LTEA_UCI_NONE));
}

static void use_layers(test_link *pusch, unsigned n_layers)
{
    pusch->config.n_tx = n_layers > 2 ? 4 : n_layers;
    pusch->grant.n_layers = n_layers;
    pusch->fading.profile = LTEA_PROFILE_EPA;
}

TEST_EACH(every_receiver_recovers_every_field_on_one_to_four_layers, 4 * 3)
{
    static const ltea_detection detections[] = {LTEA_DETECTION_LINEAR, LTEA_DETECTION_PIC,
                                                LTEA_DETECTION_SIC};
    uci_link link;
    plan(&link, 8, "A3-2");
    use_layers(&link.pusch, 1 + RUN % 4);
    link.pusch.config.detection = detections[RUN / 4];
    link.pusch.fading.frequency_offset_hz = 200;
    link_open(&link.pusch);
    for (unsigned trial = 0; trial < 12; trial++) {
        ltea_pusch_grant *const grant = &link.pusch.grant;
        for (unsigned i = 0; i < LTEA_MAX_CODEWORDS; i++) {
            grant->modulation[i] = 2 + 2 * random_below(3);
            grant->n_bits[i] = 600;
        }
        link.uci.n_ack_bits = random_below(2) ? random_below(3) : random_below(23);
        link.uci.n_ri_bits = random_below(2) ? random_below(3) : random_below(23);
        link.uci.n_cqi_bits = random_below(2) ? random_below(12) : random_below(60);
        link.uci.cqi_codeword = random_below(ltea_pusch_codewords(grant));
        link.uci.ack_offset = link.uci.ri_offset = 4;
        exchange(&link, 25);
        expect_all_received(&link);
    }
    link_close(&link.pusch);
}

TEST_EACH(a_report_without_data_is_received, 2)
{
    uci_link link;
    plan(&link, 2, "A3-2");
    link.pusch.config.detection = RUN ? LTEA_DETECTION_SIC : LTEA_DETECTION_LINEAR;
    link.pusch.grant.n_prb = 4;
    link.uci.without_data = true;
    link.uci.n_ack_bits = link.uci.n_ri_bits = 2;
    link_open(&link.pusch);
    for (link.uci.n_cqi_bits = 4; link.uci.n_cqi_bits < 500; link.uci.n_cqi_bits *= 3) {
        exchange(&link, 6);
        expect_all_received(&link);
    }
    link_close(&link.pusch);
}

/* One bit on Q' corners of energy E is antipodal, with the error rate Q(sqrt(2 Q' E / N0)). */
TEST_EACH(one_bit_has_the_error_rate_of_antipodal_signals, 2)
{
    const double corner_energy = RUN ? 1.8 : 1;
    const unsigned n_trials = 1500;
    uci_link link;
    plan(&link, 1, RUN ? "A4-1" : "A3-1");
    link.uci.n_ri_bits = 1;
    link.pusch.config.max_iterations = 1;
    link_open(&link.pusch);
    test_link *const pusch = &link.pusch;
    const size_t n_grid = numerology(LTEA_BANDWIDTH_1_4_MHZ, LTEA_CP_NORMAL).n_elements;
    ltea_cf32 *const response = BUFFER(ltea_cf32, n_grid);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, n_grid);
    for (size_t i = 0; i < n_grid; i++) {
        response[i].re = 1;
    }
    draw(&link);
    const float noise_variance = (float)(link.where.n_ri_symbols * corner_energy / 0.8);
    const ltea_pusch_knowledge *const known = known_channel(response, n_grid, noise_variance);
    unsigned n_errors = 0;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        draw(&link);
        OK(ltea_pusch_transmit_grid(pusch->transmitter, &pusch->grant, pusch->payload,
                                    pusch->n_bytes, grid, n_grid));
        OK(ltea_random_add_noise(test_random, noise_variance, grid, n_grid));
        OK(ltea_pusch_receive_grid(pusch->receiver, &pusch->grant, grid, n_grid, known, NULL, 0,
                                   pusch->decoded, pusch->n_bytes, &pusch->result));
        n_errors += !is_right(&link, link.where.ri_start, 1);
    }
    EXPECT_RATE(n_errors, n_trials, q_function(sqrt(2 * 0.8)));
    link_close(pusch);
}

/* Data alone at a low SNR, and in the last row no PUSCH at all. */
static const struct {
    const char *frc;
    unsigned n_bits;
    double snr_db;
} silences[] = {{"A3-1", 1, -7}, {"A4-1", 1, 0}, {"A3-1", 2, -7}, {"A3-1", 1, -60}};

TEST_EACH(dtx_is_taken_for_ack_at_the_rate_that_was_set, COUNT(silences))
{
    SKIP_IF_QUICK();
    const unsigned n_trials = 2000;
    const double rate = 0.04;
    uci_link link;
    plan(&link, 2, silences[RUN].frc);
    link.uci.n_ack_bits = silences[RUN].n_bits;
    link.uci.ack_offset = 1;
    link.uci.ack_false_alarm = rate;
    link.pusch.config.max_iterations = 2;
    link_open(&link.pusch);
    unsigned n_false = 0;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        exchange_without_ack(&link, silences[RUN].snr_db);
        n_false += link.pusch.decoded[link.where.ack_start];
    }
    EXPECT_RATE(n_false, n_trials, rate);
    link_close(&link.pusch);
}

TEST(noise_alone_gives_dtx_in_every_field)
{
    uci_link link;
    plan(&link, 2, "A3-2");
    link.uci.n_ack_bits = link.uci.n_ri_bits = 2;
    link.uci.n_cqi_bits = 20;
    link.uci.ack_false_alarm = 1e-5;
    link.pusch.config.max_iterations = 1;
    link_open(&link.pusch);
    for (unsigned trial = 0; trial < 30; trial++) {
        draw(&link);
        link_send(&link.pusch, -60);
        if (trial == 0) {
            memset(link.pusch.received, 0, link.pusch.n_received * sizeof(ltea_cf32));
        }
        receive(&link);
        const ltea_pusch_result *const result = &link.pusch.result;
        EXPECT(result->ack == LTEA_UCI_DTX && result->ri == LTEA_UCI_DTX &&
               result->cqi == LTEA_UCI_DTX);
    }
    link_close(&link.pusch);
}

/* A third of this block's symbols would be erased as punctured, which its code cannot repair. */
TEST(data_in_the_places_of_a_missing_ack_is_used)
{
    uci_link link;
    plan(&link, 1, "A4-1");
    link.uci.n_ack_bits = 2;
    link.uci.ack_offset = 14;
    link_open(&link.pusch);
    exchange(&link, 25);
    EXPECT(link.where.n_ack_symbols == 48 && !link.pusch.result.crc_ok[0]);
    exchange_without_ack(&link, 25);
    EXPECT(link.pusch.result.ack == LTEA_UCI_DTX && link.pusch.result.crc_ok[0]);
    link_close(&link.pusch);
}

/* The scrambling of a bundled ACK tells the eNodeB that the UE has missed the last grant. */
TEST(a_bundled_ack_with_another_count_is_dtx)
{
    uci_link link;
    plan(&link, 2, "A3-2");
    link.uci.n_ack_bits = 1;
    link_open(&link.pusch);
    for (unsigned pair = 0; pair < 16; pair++) {
        link.uci.n_bundled = 1 + pair / 4;
        draw(&link);
        link_send(&link.pusch, 10);
        link.uci.n_bundled = 1 + pair % 4;
        receive(&link);
        EXPECT(link.pusch.result.ack == (pair / 4 == pair % 4 ? LTEA_UCI_RECEIVED : LTEA_UCI_DTX));
    }
    link_close(&link.pusch);
}

/* Counts the wrong RIs of a weak field, whose report may have a length for each. */
static unsigned count_wrong_ranks(bool lengths_differ)
{
    static const unsigned lengths[] = {22, 38, 30, 46};
    uci_link link;
    plan(&link, 1, "A3-2");
    link.uci.n_ri_bits = 2;
    link.uci.ri_offset = 0;
    link.uci.cqi_offset = 15;
    link.uci.cqi_lengths = lengths;
    link.uci.n_cqi_lengths = lengths_differ ? 4 : 1;
    link_open(&link.pusch);
    unsigned n_wrong = 0;
    for (unsigned trial = 0; trial < 300; trial++) {
        exchange(&link, -2);
        const uint8_t *const ri = link.pusch.decoded + link.where.ri_start;
        const unsigned n_bits = lengths[lengths_differ ? 2 * ri[0] + ri[1] : 0];
        const bool ri_is_right = is_right(&link, link.where.ri_start, 2);
        EXPECT(link.pusch.result.n_cqi_bits == n_bits);
        EXPECT(!ri_is_right || is_right(&link, link.where.cqi_start, n_bits));
        n_wrong += !ri_is_right;
    }
    link_close(&link.pusch);
    return n_wrong;
}

TEST(the_report_follows_the_decoded_ri_and_lends_it_its_strength)
{
    EXPECT(count_wrong_ranks(false) >= 15);
    EXPECT(count_wrong_ranks(true) <= 1);
}

/* Counts the wrong reports on two layers, where the other codeword is the main noise. */
static unsigned count_wrong_reports(ltea_detection detection)
{
    uci_link link;
    plan(&link, 2, "A3-2");
    use_layers(&link.pusch, 2);
    link.pusch.config.detection = detection;
    link.uci.n_cqi_bits = 40;
    link.uci.cqi_offset = 2;
    link.uci.initial_n_prb[0] = 2; /* This makes the report much weaker than the data. */
    link_open(&link.pusch);
    unsigned n_wrong = 0;
    for (unsigned trial = 0; trial < 150; trial++) {
        exchange(&link, 12);
        n_wrong += !is_right(&link, link.where.cqi_start, link.uci.n_cqi_bits);
    }
    link_close(&link.pusch);
    return n_wrong;
}

TEST(cancelling_the_data_helps_the_control_information)
{
    const unsigned linear = count_wrong_reports(LTEA_DETECTION_LINEAR);
    const unsigned cancelled = count_wrong_reports(LTEA_DETECTION_SIC);
    EXPECT(linear >= 40 && cancelled <= linear * 2 / 3);
}

TEST(the_stages_show_control_information_and_take_it_back)
{
    uci_link link;
    test_link *const pusch = &link.pusch;
    plan(&link, 4, "A4-3");
    use_layers(pusch, 2);
    link.uci.n_ack_bits = 2;
    link.uci.n_ri_bits = 1;
    link.uci.n_cqi_bits = 30;
    link_open(pusch);
    draw(&link);
    link_send(pusch, 35);
    DEFAULTS(ltea_pusch_layout, layout);
    DEFAULTS(ltea_pusch_inputs, in);
    DEFAULTS(ltea_pusch_outputs, out);
    OK(ltea_pusch_layout_get(&pusch->config, &pusch->grant, &layout));
    in.samples = pusch->received;
    in.n_samples = pusch->n_received;
    out.llr = BUFFER(float, out.n_llr = layout.n_coded_bits);
    out.soft_symbols = BUFFER(ltea_cf32, out.n_soft_symbols = layout.n_symbols);
    OK(ltea_pusch_receive_stages(pusch->receiver, &pusch->grant, &in, NULL, 0, pusch->decoded,
                                 pusch->n_bytes, &out, &pusch->result));
    expect_all_received(&link);

    uint8_t *const bits = BUFFER(uint8_t, out.n_llr);
    ltea_cf32 *const symbols = BUFFER(ltea_cf32, layout.n_symbols);
    OK(ltea_pusch_sent_bits(pusch->transmitter, &pusch->grant, pusch->payload, pusch->n_bytes, bits,
                            out.n_llr));
    OK(ltea_pusch_sent_symbols(pusch->transmitter, &pusch->grant, pusch->payload, pusch->n_bytes,
                               symbols, layout.n_symbols));
    for (size_t i = 0; i < out.n_llr; i++) {
        EXPECT((out.llr[i] < 0) == bits[i]);
    }
    EXPECT(mean_squared_error(out.soft_symbols, symbols, layout.n_symbols) < 1e-6);

    DEFAULTS(ltea_pusch_inputs, from_llr);
    from_llr.llr = out.llr;
    from_llr.n_llr = out.n_llr;
    memset(pusch->decoded, 0, pusch->n_bytes);
    OK(ltea_pusch_receive_stages(pusch->receiver, &pusch->grant, &from_llr, NULL, 0, pusch->decoded,
                                 pusch->n_bytes, NULL, &pusch->result));
    expect_all_received(&link);
    link_close(pusch);
}

TEST(each_user_of_a_pair_has_control_information_of_its_own)
{
    uci_link links[2];
    ltea_pusch_user users[2];
    DEFAULTS(ltea_pusch_inputs, in);
    for (unsigned i = 0; i < 2; i++) {
        test_link *const pusch = &links[i].pusch;
        plan(&links[i], 4, "A3-2");
        pusch->fading.profile = LTEA_PROFILE_EPA;
        pusch->config.detection = LTEA_DETECTION_SIC;
        pusch->grant.rnti = pusch->grant.dci_cyclic_shift = i;
        pusch->n_drops = i;
        links[i].uci.n_ack_bits = 1 + 3 * i;
        links[i].uci.n_cqi_bits = 20 * i;
        link_open(pusch);
        draw(&links[i]);
        link_send(pusch, 20);
        OK(ltea_pusch_user_init(&users[i], sizeof users[i]));
        users[i].grant = &pusch->grant;
        users[i].payload = pusch->decoded;
        users[i].n_bytes = pusch->n_bytes;
        users[i].result = &pusch->result;
    }
    in.samples = links[0].pusch.received;
    in.n_samples = links[0].pusch.n_received;
    for (size_t i = 0; i < in.n_samples; i++) {
        links[0].pusch.received[i] =
            narrow(widen(in.samples[i]) + widen(links[1].pusch.received[i]));
    }
    OK(ltea_pusch_receive_users(links[0].pusch.receiver, &in,
                                (const ltea_pusch_user *[]){&users[0], &users[1]}, 2, NULL));
    for (unsigned i = 0; i < 2; i++) {
        expect_all_received(&links[i]);
        link_close(&links[i].pusch);
    }
}

TEST(control_information_that_cannot_be_sent_is_refused_by_name)
{
    uci_link link;
    plan(&link, 1, "A3-1");
    ltea_pusch_config *const config = &link.pusch.config;
    ltea_pusch_grant *const grant = &link.pusch.grant;
    link.uci.n_cqi_bits = 100;
    REFUSED(ltea_uci_layout_get(config, grant, 0, &link.where), "100 bits does not fit");
    link.uci.without_data = true;
    OK(ltea_uci_layout_get(config, grant, 0, &link.where));
    link.uci.n_cqi_bits = 281;
    REFUSED(ltea_uci_layout_get(config, grant, 0, &link.where), "281 bits does not fit");
    link.uci.n_cqi_bits = 0;
    REFUSED(ltea_uci_layout_get(config, grant, 0, &link.where), "needs a CQI report");
    link.uci.without_data = false;
    link.uci.n_ack_bits = 3;
    link.uci.n_bundled = 1;
    REFUSED(ltea_uci_layout_get(config, grant, 0, &link.where), "bundling has 1 or 2 bits");
    link.uci.n_bundled = 0;
    grant->waveform = LTEA_WAVEFORM_OFDM;
    REFUSED(ltea_uci_layout_get(config, grant, 0, &link.where), "needs SC-FDM");
}

TEST(a_grant_in_a_downlink_subframe_is_refused)
{
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, 1, "A3-1");
    link.config.duplex = LTEA_DUPLEX_TDD;
    link.config.tdd_config = 1;
    for (link.grant.subframe = 0; link.grant.subframe < 10; link.grant.subframe++) {
        const char kind = "DSUUDDSUUD"[link.grant.subframe];
        if (kind == 'U') {
            OK(ltea_pusch_payload_size(&link.config, &link.grant, &link.n_bytes));
        } else {
            REFUSED(ltea_pusch_payload_size(&link.config, &link.grant, &link.n_bytes),
                    kind == 'D' ? "downlink" : "special");
        }
    }
}
