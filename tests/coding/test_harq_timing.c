#include "support/test.h"

static ltea_harq_timing timing_of(ltea_duplex duplex, unsigned tdd_config, uint64_t subframe)
{
    DEFAULTS(ltea_harq_timing, timing);
    OK(ltea_harq_timing_get(duplex, tdd_config, subframe, &timing));
    return timing;
}

static bool is_uplink(unsigned tdd_config, unsigned subframe)
{
    return ltea_frame_is_uplink(LTEA_DUPLEX_TDD, tdd_config, subframe % 10);
}

TEST(fdd_answers_everything_four_subframes_later)
{
    for (unsigned n = 0; n < 30; n++) {
        const ltea_harq_timing timing = timing_of(LTEA_DUPLEX_FDD, 0, n);
        EXPECT(timing.n_processes == 8 && timing.process == n % 8 && timing.round_trip == 8);
        EXPECT(timing.grant_delay == 4 && timing.phich_delay == 4);
        EXPECT(timing.ul_index == 0 && timing.phich_index == 0);
        unsigned delays[3] = {0};
        size_t n_found = 0;
        OK(ltea_harq_grant_delay(LTEA_DUPLEX_FDD, 0, n % 10, 0, &delays[0]));
        OK(ltea_harq_downlink_ack_delay(LTEA_DUPLEX_FDD, 0, n % 10, &delays[1]));
        OK(ltea_harq_downlink_association(LTEA_DUPLEX_FDD, 0, n % 10, &delays[2], 1, &n_found));
        EXPECT(delays[0] == 4 && delays[1] == 4 && delays[2] == 4 && n_found == 1);
    }
}

/* The library holds neither Table 8.3-1, which looks back from the PHICH, nor these round trips. */
TEST_EACH(a_nack_brings_the_same_process_back, 7)
{
    static const char *const table_8_3_1[] = {"74---74---", "-4--6-4--6", "---6----6-",
                                              "6-------66", "--------66", "--------6-",
                                              "64---74--6"};
    static const unsigned n_processes[] = {7, 4, 2, 3, 2, 1, 6};
    static const unsigned round_trips[7][10] = {
        {0, 0, 11, 11, 13, 0, 0, 11, 11, 13}, [6] = {0, 0, 11, 11, 13, 0, 0, 11, 14, 0}};
    for (unsigned n = 10; n < 150; n++) {
        if (!is_uplink(RUN, n)) {
            continue;
        }
        const ltea_harq_timing now = timing_of(LTEA_DUPLEX_TDD, RUN, n);
        const ltea_harq_timing next = timing_of(LTEA_DUPLEX_TDD, RUN, n + now.round_trip);
        const unsigned looking_back = (unsigned)table_8_3_1[RUN][(n + now.phich_delay) % 10] - '0';
        EXPECT(now.phich_index == (RUN == 0 && n % 5 == 4));
        EXPECT(now.phich_delay == (now.phich_index ? 6 : looking_back));
        EXPECT(now.round_trip == (RUN % 6 == 0 ? round_trips[RUN][n % 10] : 10));
        EXPECT(now.n_processes == n_processes[RUN] && next.process == now.process);
        EXPECT(now.phich_delay + next.grant_delay == now.round_trip);
        for (unsigned between = n + 1; between < n + now.round_trip; between++) {
            EXPECT(!is_uplink(RUN, between) ||
                   timing_of(LTEA_DUPLEX_TDD, RUN, between).process != now.process);
        }
        unsigned delay = 0;
        OK(ltea_harq_grant_delay(LTEA_DUPLEX_TDD, RUN, (n - now.grant_delay) % 10, now.ul_index,
                                 &delay));
        EXPECT(delay == now.grant_delay && !is_uplink(RUN, n - delay));
    }
}

TEST_EACH(every_downlink_subframe_is_acknowledged_once, 7)
{
    unsigned n_acks[10] = {0};
    for (unsigned n = 0; n < 10; n++) {
        unsigned set[LTEA_MAX_ASSOCIATION];
        size_t n_found = 0;
        const ltea_status status =
            ltea_harq_downlink_association(LTEA_DUPLEX_TDD, RUN, n, set, COUNT(set), &n_found);
        EXPECT((status == LTEA_OK) == is_uplink(RUN, n));
        for (size_t i = 0; i < n_found; i++) {
            const unsigned downlink = (n + 20 - set[i]) % 10;
            unsigned delay = 0;
            OK(ltea_harq_downlink_ack_delay(LTEA_DUPLEX_TDD, RUN, downlink, &delay));
            EXPECT(delay == set[i] && delay >= 4 && delay <= 13);
            n_acks[downlink]++;
        }
    }
    for (unsigned n = 0; n < 10; n++) {
        EXPECT(n_acks[n] == !is_uplink(RUN, n));
    }
}

TEST(a_subframe_of_the_wrong_kind_is_refused_by_name)
{
    const ltea_duplex tdd = LTEA_DUPLEX_TDD;
    DEFAULTS(ltea_harq_timing, timing);
    unsigned delay = 0;
    REFUSED(ltea_harq_timing_get(tdd, 1, 14, &timing), "4, a downlink subframe");
    REFUSED(ltea_harq_timing_get(tdd, 1, 6, &timing), "6, a special subframe");
    REFUSED(ltea_harq_timing_get(tdd, 1, 6, &timing), "2, 3, 7 or 8");
    REFUSED(ltea_harq_grant_delay(tdd, 1, 0, 0, &delay), "no uplink grant");
    REFUSED(ltea_harq_grant_delay(tdd, 0, 0, 3, &delay), "ul_index is 3");
    REFUSED(ltea_harq_grant_delay(tdd, 1, 1, 1, &delay), "ul_index is 1");
    REFUSED(ltea_harq_downlink_ack_delay(tdd, 1, 2, &delay), "an uplink subframe");
    OK(ltea_harq_grant_delay(tdd, 0, 1, LTEA_UL_INDEX_MSB, &delay));
    EXPECT(delay == 6);
}

TEST_EACH(the_entity_retransmits_one_round_trip_later, 7)
{
    DEFAULTS(ltea_harq_entity_config, config);
    DEFAULTS(ltea_harq_transmission, next);
    config.duplex = LTEA_DUPLEX_TDD;
    config.tdd_config = RUN;
    config.n_processes = 9;
    ltea_harq_entity *entity = NULL;
    REFUSED(ltea_harq_entity_create(&config, &entity), "n_processes is 9");
    config.n_processes = 8;
    OK(ltea_harq_entity_create(&config, &entity));
    unsigned n_sent_before[320] = {0};
    for (unsigned n = 0; n < 300; n++) {
        const bool crc_ok = random_below(3) == 0;
        if (!is_uplink(RUN, n)) {
            REFUSED(ltea_harq_entity_next(entity, n, 0, &next), "the uplink must use");
            REFUSED(ltea_harq_entity_report(entity, n, &crc_ok, 1), "the uplink must use");
            continue;
        }
        const ltea_harq_timing timing = timing_of(LTEA_DUPLEX_TDD, RUN, n);
        OK(ltea_harq_entity_next(entity, n, 0, &next));
        EXPECT(next.process == timing.process && next.number == n_sent_before[n]);
        OK(ltea_harq_entity_report(entity, n, &crc_ok, 1));
        n_sent_before[n + timing.round_trip] = crc_ok ? 0 : (next.number + 1) % 4;
    }
    ltea_harq_entity_destroy(entity);
}
