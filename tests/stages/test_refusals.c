/* Bad input is refused by name, and changes no output, payload, result or HARQ buffer. */
#include "stages/modes.h"

typedef struct bench {
    scene s;
    ltea_pusch_outputs good; /* From a call that worked, to build inputs from. */
    ltea_pusch_outputs out;  /* All zeros. */
} bench;

static void open_bench(bench *b, mode chosen)
{
    scene_plan_mode(&b->s, chosen);
    scene_open(&b->s);
    scene_send(&b->s, 25);
    b->good = scene_outputs(&b->s);
    const ltea_pusch_inputs in = scene_samples(&b->s);
    EXPECT(scene_receive(&b->s, &in, &b->good) == 0);
    b->out = scene_outputs(&b->s);
    b->s.uses_harq = true;
    memset(b->s.decoded, 0, b->s.layout.n_bytes);
    for (size_t i = 0; i < b->s.n_users; i++) {
        b->s.senders[i].result.n_passes = 99;
    }
}

static bool is_zero(const void *values, size_t n_bytes)
{
    return values == NULL || memcmp(values, BUFFER(char, n_bytes), n_bytes) == 0;
}

#define UNTOUCHED(name) is_zero(b->out.name, b->out.n_##name * sizeof *b->out.name)

static void expect_refusal(bench *b, const ltea_pusch_inputs *in, const ltea_pusch_outputs *out,
                           const char *words)
{
    REFUSED(scene_call(&b->s, in, out), words);
    EXPECT(UNTOUCHED(pilots) && UNTOUCHED(data) && UNTOUCHED(channel) && UNTOUCHED(noise) &&
           UNTOUCHED(symbols) && UNTOUCHED(llr) && UNTOUCHED(soft_symbols));
    EXPECT(is_zero(b->s.decoded, b->s.layout.n_bytes));
    for (const sender *user = b->s.senders; user < b->s.senders + b->s.n_users; user++) {
        EXPECT(user->result.n_passes == 99 && ltea_harq_buffer_transmissions(user->harq[0]) == 0);
    }
}

/* Spoils one input's length, and then its last value. */
#define EXPECT_CHECKED(name)                         \
    in.n_##name--;                                   \
    expect_refusal(&b, &in, &out, "n_" #name " is"); \
    in.n_##name++;                                   \
    *(float *)&b.good.name[in.n_##name - 1] = NAN;   \
    expect_refusal(&b, &in, &out, #name "[");        \
    *(float *)&b.good.name[in.n_##name - 1] = 0

TEST_EACH(a_supplied_array_of_the_wrong_length_or_with_nan_is_refused, 2)
{
    bench b;
    open_bench(&b, RUN == 0 ? PRECODED : FOUR_USERS);
    DEFAULTS(ltea_pusch_outputs, out);
    DEFAULTS(ltea_pusch_inputs, in);
    const ltea_pusch_inputs none = in;
    FEED(out, b.out, llr);
    FEED(in, b.good, llr);
    EXPECT_CHECKED(llr);

    FEED(out, b.out, symbols);
    in = none;
    FEED(in, b.good, symbols);
    FEED(in, b.good, variances);
    EXPECT_CHECKED(symbols);
    EXPECT_CHECKED(variances);
    b.good.variances[3] = -1;
    expect_refusal(&b, &in, &out, "variances[3] is -1");

    FEED(out, b.out, data);
    in = none;
    FEED(in, b.good, data);
    FEED(in, b.good, channel);
    FEED(in, b.good, noise);
    FEED(in, b.good, channel_error);
    EXPECT_CHECKED(data);
    EXPECT_CHECKED(channel);
    EXPECT_CHECKED(noise);
    EXPECT_CHECKED(channel_error);
    ltea_cf32 *const antennas = scene_antenna_channel(&b.s);
    in.channel = NULL;
    SET(in, antenna_channel, antennas, b.s.layout.n_data * b.s.n_antennas - 1);
    expect_refusal(&b, &in, &out, "n_antenna_channel is");
    antennas[in.n_antenna_channel++].im = NAN;
    expect_refusal(&b, &in, &out, "antenna_channel[");

    in = scene_samples(&b.s);
    b.s.samples[in.n_samples - 1].re = NAN;
    expect_refusal(&b, &in, &b.out, "samples[");
    scene_close(&b.s);
}

TEST(inputs_and_outputs_that_do_not_go_together_are_refused)
{
    bench b;
    open_bench(&b, RANK_2);
    DEFAULTS(ltea_pusch_inputs, in);
    expect_refusal(&b, &in, &b.out, "exactly one must be");
    FEED(in, b.good, symbols);
    expect_refusal(&b, &in, NULL, "variances must be set");
    FEED(in, b.good, variances);
    expect_refusal(&b, &in, &b.out, "the output pilots is set");
    FEED(in, b.good, llr);
    expect_refusal(&b, &in, NULL, "exactly one must be");

    in = scene_samples(&b.s);
    ltea_pusch_outputs out = b.out;
    out.n_soft_variances--;
    expect_refusal(&b, &in, &out, "n_soft_variances is");
    b.s.senders->user.payload = NULL;
    expect_refusal(&b, &in, &b.out, "soft symbols come from the decoder");
    FEED(in, b.good, channel);
    expect_refusal(&b, &in, NULL, "a channel needs grid or data");
    in.samples = NULL;
    FEED(in, b.good, data);
    expect_refusal(&b, &in, NULL, "noise must be set");
    in.channel = NULL;
    expect_refusal(&b, &in, NULL, "data needs channel");
    scene_close(&b.s);
}

TEST(an_output_that_lies_on_another_array_is_refused)
{
    bench b;
    open_bench(&b, RANK_2);
    ltea_pusch_inputs in = scene_samples(&b.s);
    ltea_pusch_outputs out = b.out;
    out.soft_symbols = out.symbols;
    expect_refusal(&b, &in, &out, "the output soft_symbols overlaps the output symbols");
    out = b.out;
    out.data = b.s.samples + 1;
    expect_refusal(&b, &in, &out, "the output data overlaps the input samples");

    in.samples = NULL;
    FEED(in, b.good, data);
    FEED(in, b.good, channel);
    FEED(in, b.good, noise);
    out = b.out;
    out.pilots = NULL;
    out.symbols = b.good.channel + 5;
    expect_refusal(&b, &in, &out, "the output symbols overlaps the input channel");
    b.s.senders->user.payload = (uint8_t *)b.good.data;
    expect_refusal(&b, &in, NULL, "the output payload overlaps the input data");
    const sender *const user = b.s.senders;
    REFUSED(ltea_pusch_sent_symbols(user->transmitter, &user->grant,
                                    (const uint8_t *)b.good.symbols, user->layout.n_bytes,
                                    b.good.symbols, b.good.n_symbols),
            "symbols overlaps payload");
    scene_close(&b.s);
}

TEST(users_who_cannot_share_the_resources_are_refused)
{
    bench b;
    open_bench(&b, MIXED_ANTENNAS);
    const ltea_pusch_inputs in = scene_samples(&b.s);
    sender *const last = &b.s.senders[2];
    const sender before = *last;
    /* This is the cyclic shift of the second layer of user 1. */
    last->grant.dci_cyclic_shift = 1;
    expect_refusal(&b, &in, &b.out, "the pilots of users 1 and 2 collide");
    *last = before;
    last->grant.delta_ss = 1;
    expect_refusal(&b, &in, &b.out, "sequence");
    *last = before;
    last->user.n_tx = last->grant.n_layers = 2;
    expect_refusal(&b, &in, &b.out, "n_layers add up to 5");
    *last = before;
    last->grant.prb_start++;
    expect_refusal(&b, &in, &b.out, "the same resource blocks");
    *last = before;
    last->grant.antenna_pilots = true;
    expect_refusal(&b, &in, &b.out, "users[2] has antenna_pilots");
    *last = before;
    last->user.payload--;
    expect_refusal(&b, &in, &b.out, "payload overlaps");
    *last = before;
    last->user.payload = NULL;
    expect_refusal(&b, &in, NULL, "for some users only");
    *last = before;
    last->user.result = &b.s.senders->result;
    expect_refusal(&b, &in, &b.out, "users 0 and 2 have one result");
    *last = before;
    last->harq[0] = b.s.senders->harq[0];
    expect_refusal(&b, &in, &b.out, "one buffer");
    *last = before;
    b.s.config.max_users = 2;
    scene_renew_receiver(&b.s);
    expect_refusal(&b, &in, &b.out, "max_users");
    scene_close(&b.s);
}
