/* Channel selection, TDD bundling and scheduling requests (SR), against TS 36.213, 7.3 and 10.1. */
#include "pucch/field.h"

enum {
    N_ELEMENTS = 14 * 72,
    ACK_RESOURCE = 3,
    SR_RESOURCE = 11,
    NOTHING = -1
};

/* They lie in three resource blocks. A second antenna takes the next resource. */
static const unsigned resources[LTEA_PUCCH_MAX_SELECTION] = {5, 20, 0, 40};

typedef struct bench {
    ltea_pucch_config config;
    ltea_pucch_grant grant;
    ltea_pucch_transmitter *transmitter, *plain; /* The second is FDD's, for plain formats. */
    ltea_pucch_receiver *receiver;
    ltea_pucch_result result;
    ltea_cf32 *sent, *expected, *received;
    uint8_t decoded[LTEA_PUCCH_MAX_BITS];
} bench;

static bench open_bench(ltea_duplex duplex, ltea_pucch_selection selection, unsigned n_tx,
                        double false_alarm)
{
    bench self = {.sent = BUFFER(ltea_cf32, n_tx * N_ELEMENTS),
                  .expected = BUFFER(ltea_cf32, n_tx * N_ELEMENTS),
                  .received = BUFFER(ltea_cf32, N_ELEMENTS)};
    OK(ltea_pucch_config_init(&self.config, sizeof self.config));
    OK(ltea_pucch_grant_init(&self.grant, sizeof self.grant));
    OK(ltea_pucch_result_init(&self.result, sizeof self.result));
    self.config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    self.config.n_tx = n_tx;
    self.config.false_alarm = false_alarm;
    OK(ltea_pucch_transmitter_create(&self.config, &self.plain));
    self.config.duplex = duplex;
    self.config.tdd_config = 1;
    OK(ltea_pucch_transmitter_create(&self.config, &self.transmitter));
    OK(ltea_pucch_receiver_create(&self.config, &self.receiver));
    self.grant.format = LTEA_PUCCH_1B;
    self.grant.cell_id = 150;
    self.grant.subframe = 7;
    self.grant.selection = selection;
    for (unsigned port = 0; port < 2; port++) {
        self.grant.resource[port] = ACK_RESOURCE + port;
        self.grant.sr_resource[port] = SR_RESOURCE + port;
        for (size_t j = 0; j < COUNT(resources); j++) {
            self.grant.selection_resource[j][port] = resources[j] + port;
        }
    }
    return self;
}

static void close_bench(bench *self)
{
    ltea_pucch_transmitter_destroy(self->transmitter);
    ltea_pucch_transmitter_destroy(self->plain);
    ltea_pucch_receiver_destroy(self->receiver);
}

/* Reads 0, 1 and D for DTX. */
static size_t parse(const char *text, uint8_t *bits)
{
    for (size_t i = 0; text[i] != '\0'; i++) {
        bits[i] = text[i] == 'D' ? LTEA_PUCCH_DTX : text[i] == '1';
    }
    return strlen(text);
}

static void receive(bench *self, float noise_variance, size_t n_bits)
{
    OK(ltea_random_gaussian(test_random, noise_variance, self->received, N_ELEMENTS));
    for (size_t i = 0; i < self->config.n_tx * N_ELEMENTS; i++) {
        self->received[i % N_ELEMENTS].re += self->sent[i].re;
        self->received[i % N_ELEMENTS].im += self->sent[i].im;
    }
    OK(ltea_pucch_receive_grid(self->receiver, &self->grant, self->received, N_ELEMENTS, NULL,
                               self->decoded, n_bits, &self->result));
}

/*
 * `payload` must give the signal of the plain `format` with the bits `on_air` on `resource`, and
 * the receiver and the preview must make `heard` of it.
 */
static void expect_choice(bench *self, const char *payload, int resource, ltea_pucch_format format,
                          const char *on_air, const char *heard)
{
    const size_t n_grid = self->config.n_tx * N_ELEMENTS;
    uint8_t bits[LTEA_PUCCH_MAX_BITS];
    uint8_t plain_bits[LTEA_PUCCH_MAX_BITS] = {0};
    const size_t n_bits = parse(payload, bits);
    OK(ltea_pucch_transmit_grid(self->transmitter, &self->grant, bits, n_bits, self->sent, n_grid));
    memset(self->expected, 0, n_grid * sizeof *self->expected);
    if (resource != NOTHING) {
        ltea_pucch_grant plain = self->grant;
        plain.format = format;
        plain.selection = LTEA_PUCCH_SELECTION_NONE;
        plain.sr_occasion = false;
        plain.resource[0] = (unsigned)resource;
        plain.resource[1] = (unsigned)resource + 1;
        OK(ltea_pucch_transmit_grid(self->plain, &plain, plain_bits, parse(on_air, plain_bits),
                                    self->expected, n_grid));
    }
    EXPECT_THAT(mean_squared_error(self->sent, self->expected, n_grid) < 1e-12, "%s", payload);

    uint8_t conveyed[LTEA_PUCCH_MAX_BITS];
    DEFAULTS(ltea_pucch_result, preview);
    OK(ltea_pucch_preview(self->transmitter, &self->grant, bits, n_bits, conveyed, n_bits,
                          &preview));
    receive(self, 0.1F, n_bits);
    EXPECT(preview.detected == (resource != NOTHING) && self->result.detected == preview.detected);
    if (preview.detected) {
        EXPECT(parse(heard, bits) == n_bits && memcmp(conveyed, bits, n_bits) == 0);
        EXPECT_THAT(memcmp(self->decoded, bits, n_bits) == 0, "%s is not heard as %s", payload,
                    heard);
        EXPECT(preview.resource == (unsigned)resource && self->result.resource == preview.resource);
        EXPECT(format == LTEA_PUCCH_3 || (memcmp(self->result.ack_symbol, plain_bits, 2) == 0 &&
                                          memcmp(preview.ack_symbol, plain_bits, 2) == 0));
    }
}

/*
 * The standard's tables turned round: for each resource and for b(0) b(1) of 00, 01, 10 and 11, the
 * responses that lead there. An x is NACK/DTX.
 */
static const char *const tables[9][LTEA_PUCCH_MAX_SELECTION][4] = {
    /* Tables 10.1.2.2.1-3 to -5. */
    {{"0x", "", "", "1x"}, {"x1", "", "", "11"}},
    {{"0xD x0D", "x1x", "1xx", "11x"}, {"", "x11", "1x1", "111"}, {"xx0", "", "", "xx1"}},
    {{"x0xx 0xxx", "x1xx", "1xxx", "11xx"},
     {"x11x", "x111", "111x", "1111"},
     {"1x1x", "1x11", "1xx1", "11x1"},
     {"xxx1", "x1x1", "xx1x", "xx11"}},
    /* Tables 10.1.3-2 to -4. */
    {{"", "1x", "0D", ""}, {"x1", "", "x0", "11"}},
    {{"", "1xx", "0xx", "1x1"}, {"x1x", "", "D0x", "11x"}, {"xx1", "DD0", "x11", "111"}},
    {{"", "1xx1", "0DDD", "1xxx"},
     {"x0DD", "x1xx", "111x 11x1 11xx", "1111"},
     {"xx1x", "1x1x", "x11x", "xx0D"},
     {"xxx1", "1x11 x111 xx11", "x1x1", "xxx0"}},
    /* Tables 10.1.3-5 to -7. */
    {{"0x", "", "", "1x"}, {"", "x1", "11", ""}},
    {{"0xx", "", "", "1xx"}, {"", "x1x", "11x", ""}, {"xx1", "x11", "1x1", "111"}},
    {{"0xxx", "1xx1", "11x1", "1xxx"},
     {"x111", "x1xx", "11xx", "1111"},
     {"xx1x", "x11x", "1x1x", "111x"},
     {"xxx1", "xx11", "x1x1", "1x11"}},
};

/* Returns whether one of a cell's patterns matches. `certain` receives the ACKs that all have. */
static bool look_up(const char *patterns, const char *payload, char *certain)
{
    const size_t n = strlen(payload);
    bool found = false;
    memset(certain, '1', n);
    for (size_t first = 0; first < strlen(patterns); first += n + 1) {
        bool matches = true;
        for (size_t j = 0; j < n; j++) {
            const char wanted = patterns[first + j];
            matches &= wanted == 'x' ? payload[j] != '1' : payload[j] == wanted;
            if (wanted != '1') {
                certain[j] = '0';
            }
        }
        found |= matches;
    }
    return found;
}

TEST_EACH(every_response_selects_the_channel_of_its_table, COUNT(tables))
{
    static const char *const symbols[] = {"00", "01", "10", "11"};
    const ltea_pucch_selection selection = (ltea_pucch_selection)(1 + RUN / 3);
    const size_t n = 2 + RUN % 3;
    const unsigned n_tx = selection != LTEA_PUCCH_SELECTION_TDD && n != 3 ? 2 : 1;
    bench self = open_bench(RUN < 3 ? LTEA_DUPLEX_FDD : LTEA_DUPLEX_TDD, selection, n_tx, 1e-6);
    for (unsigned number = 0; number < (unsigned)lround(pow(3, (double)n)); number++) {
        char payload[5] = "";
        char certain[5] = "";
        for (unsigned j = 0, rest = number; j < n; j++, rest /= 3) {
            payload[j] = "01D"[rest % 3];
        }
        size_t cell = 0;
        while (cell < 4 * n && !look_up(tables[RUN][cell / 4][cell % 4], payload, certain)) {
            cell++;
        }
        EXPECT(cell < 4 * n || strchr(payload, '1') == NULL);
        expect_choice(&self, payload, cell < 4 * n ? (int)resources[cell / 4] : NOTHING,
                      LTEA_PUCCH_1B, symbols[cell % 4], certain);
    }
    close_bench(&self);
}

TEST_EACH(a_positive_sr_moves_the_ack_in_fdd, 2)
{
    bench self = open_bench(LTEA_DUPLEX_FDD, LTEA_PUCCH_SELECTION_NONE, 1 + RUN, 1e-6);
    self.grant.sr_occasion = true;
    expect_choice(&self, "100", ACK_RESOURCE, LTEA_PUCCH_1B, "10", "100");
    expect_choice(&self, "101", SR_RESOURCE, LTEA_PUCCH_1B, "10", "101");
    expect_choice(&self, "D11", SR_RESOURCE, LTEA_PUCCH_1B, "01", "011");
    expect_choice(&self, "DD1", SR_RESOURCE, LTEA_PUCCH_1, "", "001");
    expect_choice(&self, "DD0", NOTHING, LTEA_PUCCH_1, "", "");
    self.grant.format = LTEA_PUCCH_1A;
    expect_choice(&self, "00", ACK_RESOURCE, LTEA_PUCCH_1A, "0", "00");
    expect_choice(&self, "10", ACK_RESOURCE, LTEA_PUCCH_1A, "1", "10");
    expect_choice(&self, "11", SR_RESOURCE, LTEA_PUCCH_1A, "1", "11");

    /* With channel selection, b(0) is the primary cell's and b(1) the secondary cell's. */
    self.grant.format = LTEA_PUCCH_1B;
    self.grant.selection = LTEA_PUCCH_SELECTION_FDD;
    expect_choice(&self, "10110", (int)resources[2], LTEA_PUCCH_1B, "01", "10110");
    expect_choice(&self, "10111", SR_RESOURCE, LTEA_PUCCH_1B, "01", "00111");
    expect_choice(&self, "11DD1", SR_RESOURCE, LTEA_PUCCH_1B, "10", "11001");
    expect_choice(&self, "D11", SR_RESOURCE, LTEA_PUCCH_1B, "01", "011");
    expect_choice(&self, "1101", SR_RESOURCE, LTEA_PUCCH_1B, "10", "1101");
    self.grant.secondary_first = true;
    expect_choice(&self, "1101", SR_RESOURCE, LTEA_PUCCH_1B, "01", "1101");
    expect_choice(&self, "1011", SR_RESOURCE, LTEA_PUCCH_1B, "10", "0011");
    close_bench(&self);
}

TEST(tdd_bundles_its_acks_and_counts_them_beside_an_sr)
{
    static const char *const by_count[] = {"00", "11", "10", "01", "11",
                                           "10", "01", "11", "10", "01"};
    bench self = open_bench(LTEA_DUPLEX_TDD, LTEA_PUCCH_SELECTION_NONE, 1, 1e-6);
    expect_choice(&self, "111011", ACK_RESOURCE, LTEA_PUCCH_1B, "10", "101010");
    expect_choice(&self, "11DD11", NOTHING, LTEA_PUCCH_1B, "", "");
    self.grant.sr_occasion = true;
    expect_choice(&self, "1110111", SR_RESOURCE, LTEA_PUCCH_1B, "10", "0000001");
    expect_choice(&self, "1111111", SR_RESOURCE, LTEA_PUCCH_1B, "01", "1111111");
    expect_choice(&self, "11DD111", SR_RESOURCE, LTEA_PUCCH_1B, "00", "0000001");
    self.grant.format = LTEA_PUCCH_1A;
    expect_choice(&self, "1110", ACK_RESOURCE, LTEA_PUCCH_1A, "1", "1110");
    expect_choice(&self, "1010", ACK_RESOURCE, LTEA_PUCCH_1A, "0", "0000");
    for (size_t count = 0; count < COUNT(by_count); count++) { /* Table 7.3-1. */
        char payload[] = "0000000001";
        memset(payload, '1', count);
        expect_choice(&self, payload, SR_RESOURCE, LTEA_PUCCH_1B, by_count[count], "0000000001");
    }

    /* Four ACKs look like one, but three of three are certain. */
    self.grant.format = LTEA_PUCCH_1B;
    self.grant.selection = LTEA_PUCCH_SELECTION_TDD;
    expect_choice(&self, "11111", SR_RESOURCE, LTEA_PUCCH_1B, "11", "00001");
    self.grant.selection_resource[1][0] = LTEA_PUCCH_NO_RESOURCE;
    expect_choice(&self, "1D111", SR_RESOURCE, LTEA_PUCCH_1B, "01", "10111");
    close_bench(&self);
}

TEST(format_3_carries_the_sr_as_its_last_bit)
{
    bench self = open_bench(LTEA_DUPLEX_FDD, LTEA_PUCCH_SELECTION_NONE, 1, 1e-6);
    self.grant.format = LTEA_PUCCH_3;
    self.grant.sr_occasion = true;
    expect_choice(&self, "1D011", ACK_RESOURCE, LTEA_PUCCH_3, "10011", "10011");
    expect_choice(&self, "1101101110DD0", ACK_RESOURCE, LTEA_PUCCH_3, "1101101110000",
                  "1101101110000");
    expect_choice(&self, "DDDD1", SR_RESOURCE, LTEA_PUCCH_1, "", "00001");
    expect_choice(&self, "DDDD0", NOTHING, LTEA_PUCCH_1, "", "");
    close_bench(&self);
}

/* Another user may have been given the resource, so what arrives there must not count. */
TEST(a_response_without_a_resource_is_not_searched_for)
{
    bench self = open_bench(LTEA_DUPLEX_TDD, LTEA_PUCCH_SELECTION_TDD_R10, 1, 1e-6);
    expect_choice(&self, "0100", (int)resources[1], LTEA_PUCCH_1B, "01", "0100");
    self.grant.selection_resource[1][0] = LTEA_PUCCH_NO_RESOURCE;
    receive(&self, 0.1F, 4);
    EXPECT(!self.result.detected);
    /* On this resource 10 would say that response 1 is an ACK. */
    self.grant.selection_resource[1][0] = resources[1];
    expect_choice(&self, "1101", (int)resources[0], LTEA_PUCCH_1B, "10", "1101");
    self.grant.selection_resource[1][0] = LTEA_PUCCH_NO_RESOURCE;
    receive(&self, 0.1F, 4);
    EXPECT(self.decoded[1] == 0);
    expect_choice(&self, "1D01", (int)resources[0], LTEA_PUCCH_1B, "01", "1001");
    close_bench(&self);
}

/* The bound is for all resources together, and the union bound behind it is nearly tight. */
TEST(noise_is_detected_at_the_rate_that_was_set)
{
    const unsigned n_trials = 3000;
    bench self = open_bench(LTEA_DUPLEX_FDD, LTEA_PUCCH_SELECTION_FDD, 1, 0.05);
    self.grant.sr_occasion = true;
    unsigned n_detected = 0;
    for (unsigned trial = 0; trial < n_trials; trial++) {
        receive(&self, 1, 5);
        n_detected += self.result.detected;
    }
    EXPECT_THAT(n_detected < at_most(0.05, n_trials) && n_detected > 0.025 * n_trials, "%u",
                n_detected);
    close_bench(&self);
}

/* A detector that compared energies would choose the block that another cell has made noisy. */
TEST(a_noisy_resource_block_does_not_win)
{
    static const uint8_t bits[] = {1, 1, 1, 1};
    bench self = open_bench(LTEA_DUPLEX_FDD, LTEA_PUCCH_SELECTION_FDD, 1, 0.01);
    OK(ltea_pucch_transmit_grid(self.transmitter, &self.grant, bits, 4, self.expected, N_ELEMENTS));
    for (unsigned trial = 0; trial < 50; trial++) {
        OK(ltea_random_gaussian(test_random, 1000, self.sent, N_ELEMENTS));
        for (size_t i = 0; i < N_ELEMENTS; i++) {
            self.sent[i] = squared(widen(self.expected[i])) > 0 ? self.expected[i] : self.sent[i];
        }
        receive(&self, 1, 4);
        EXPECT(self.result.detected && memcmp(self.decoded, bits, sizeof bits) == 0);
    }
    close_bench(&self);
}

TEST(impossible_feedback_is_refused_by_name)
{
    bench self = open_bench(LTEA_DUPLEX_TDD, LTEA_PUCCH_SELECTION_TDD, 1, 0.01);
    ltea_pucch_config *const config = &self.config;
    ltea_pucch_grant *const grant = &self.grant;
    REFUSED(ltea_pucch_check(config, grant, 5), "n_bits is 5; it must be from 2 to 4");
    REFUSED(ltea_pucch_transmit_grid(self.transmitter, grant, (const uint8_t[]){1, 3}, 2, self.sent,
                                     N_ELEMENTS),
            "bits[1] is 3");
    grant->subframe = 5;
    REFUSED(ltea_pucch_check(config, grant, 4), "downlink");
    grant->subframe = 6;
    REFUSED(ltea_pucch_check(config, grant, 4), "special");
    grant->subframe = 2;
    config->n_tx = 2;
    REFUSED(ltea_pucch_check(config, grant, 4), "two antennas need that of Release 10");
    config->n_tx = 1;
    grant->selection_resource[3][0] = 5;
    REFUSED(ltea_pucch_check(config, grant, 4),
            "selection_resource[0][0] and selection_resource[3][0]");
    grant->selection_resource[3][0] = 999;
    REFUSED(ltea_pucch_check(config, grant, 4), "selection_resource[3][0] is 999");
    grant->selection_resource[0][0] = LTEA_PUCCH_NO_RESOURCE;
    REFUSED(ltea_pucch_transmit_grid(self.transmitter, grant, (const uint8_t[]){1, 1}, 2, self.sent,
                                     N_ELEMENTS),
            "bits[0] is not DTX");
    grant->selection_resource[1][0] = LTEA_PUCCH_NO_RESOURCE;
    REFUSED(ltea_pucch_check(config, grant, 2), "no resource");
    grant->selection = LTEA_PUCCH_SELECTION_FDD;
    REFUSED(ltea_pucch_check(config, grant, 2), "selection is for FDD, but duplex is TDD");
    grant->format = LTEA_PUCCH_1A;
    REFUSED(ltea_pucch_check(config, grant, 2), "only for format 1b");

    grant->selection = LTEA_PUCCH_SELECTION_NONE;
    grant->sr_occasion = true;
    REFUSED(ltea_pucch_check(config, grant, 0), "from 2 to 10, with the SR");
    REFUSED(ltea_pucch_transmit_grid(self.transmitter, grant, (const uint8_t[]){1, 2}, 2, self.sent,
                                     N_ELEMENTS),
            "as the SR it must be 0 or 1");
    grant->format = LTEA_PUCCH_1B;
    REFUSED(ltea_pucch_check(config, grant, 4), "two responses for each bundled subframe");
    grant->sr_resource[0] = ACK_RESOURCE;
    REFUSED(ltea_pucch_check(config, grant, 3), "resource[0] and sr_resource[0] are both 3");
    grant->format = LTEA_PUCCH_2;
    REFUSED(ltea_pucch_check(config, grant, 4), "sr_occasion is only for");
    close_bench(&self);
}
