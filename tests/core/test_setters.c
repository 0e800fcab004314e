/* A setter refuses a struct that is too short for its output, and takes one that just holds it. */
#include "support/test.h"

/* The size of a struct that ends with this field. */
#define UP_TO(type, field) (offsetof(type, field) + sizeof(((type *)NULL)->field))

static ltea_status set_grant(unsigned setter, ltea_pusch_grant *grant)
{
    DEFAULTS(ltea_pusch_config, config);
    return setter == 0   ? ltea_pusch_grant_set_mcs(grant, 0, LTEA_MCS_TABLE_64QAM, 15)
           : setter == 1 ? ltea_pusch_grant_set_rate(grant, &config, 0, LTEA_16QAM, 0.5)
                         : ltea_pusch_grant_set_frc(grant, "A4-3");
}

TEST_EACH(a_grant_must_hold_what_is_set, 3)
{
    /* A reference channel sets both codewords. */
    const size_t needed =
        RUN == 2 ? UP_TO(ltea_pusch_grant, modulation) : UP_TO(ltea_pusch_grant, modulation[0]);
    DEFAULTS(ltea_pusch_grant, grant);
    const size_t default_bits = grant.n_bits[0];
    grant.size = offsetof(ltea_pusch_grant, n_bits);
    REFUSED(set_grant(RUN, &grant), "too short to hold n_bits;");
    grant.size = needed - 1;
    REFUSED(set_grant(RUN, &grant), "too short to hold modulation;");
    EXPECT(grant.n_bits[0] == default_bits && grant.modulation[0] == LTEA_QPSK);
    grant.size = needed;
    OK(set_grant(RUN, &grant));
    EXPECT(grant.n_bits[0] != default_bits && grant.modulation[0] == LTEA_16QAM);
}

TEST(a_config_must_hold_the_most_sensitive_receiver)
{
    DEFAULTS(ltea_pusch_config, config);
    config.size = offsetof(ltea_pusch_config, reestimate);
    REFUSED(ltea_pusch_config_set_most_sensitive(&config), "too short to hold reestimate");
    EXPECT(config.detection == LTEA_DETECTION_LINEAR);
    config.size = UP_TO(ltea_pusch_config, reestimate);
    OK(ltea_pusch_config_set_most_sensitive(&config));
    EXPECT(config.reestimate);
}

TEST(a_stream_pair_must_hold_the_interferer)
{
    const ltea_cf32 received[1] = {{7, 7}};
    const ltea_cf32 channel[2] = {{10, 0}, {3, 0}};
    DEFAULTS(ltea_stream_pair, pair);
    pair.size = offsetof(ltea_stream_pair, interferer_absent);
    REFUSED(ltea_detect_interferer(&pair, received, 1, channel, 2), "hold interferer_absent");
    pair.size = UP_TO(ltea_stream_pair, interferer_absent);
    OK(ltea_detect_interferer(&pair, received, 1, channel, 2));
    EXPECT(pair.interferer_absent);
}

TEST(an_outer_loop_must_hold_its_offset)
{
    DEFAULTS(ltea_outer_loop, loop);
    loop.size = offsetof(ltea_outer_loop, offset_db);
    REFUSED(ltea_outer_loop_update(&loop, false), "hold offset_db");
    loop.size = UP_TO(ltea_outer_loop, offset_db);
    OK(ltea_outer_loop_update(&loop, false));
    EXPECT(loop.offset_db < 0);
}
