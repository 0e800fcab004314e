/* The cell search on generated recordings, with what radios and neighbours add to them. */
#include "sync/findings.h"

static void expect_only(const recording *air, const station *sender)
{
    const findings found = search_recording(air);
    EXPECT_THAT(found.count == 1, "%u cells were found", found.count);
    EXPECT(is_station(&found, 0, air, sender));
}

TEST_EACH(every_duplex_mode_prefix_and_port_count_is_found_blindly, 12)
{
    OK(ltea_random_reset(test_random, RUN, 0));
    recording air = new_recording(128, 1, 25);
    station sender = random_station(&air, random_below(504));
    sender.cell.duplex = (ltea_duplex)(RUN % 2);
    sender.cell.cyclic_prefix = (ltea_cyclic_prefix)(RUN / 2 % 2);
    sender.cell.n_ports = 1U << RUN / 4;
    sender.cell.tdd_config = RUN / 2;
    sender.cell.phich_resource = (ltea_phich_resource)(RUN % 4);
    sender.cell.phich_duration = (ltea_phich_duration)(RUN / 6);
    sender.spare = random_below(1024);
    sender.offset_hz = RUN < 2 ? 200e3 * RUN - 100e3 : sender.offset_hz;
    sender.clock_ppm = RUN < 2 ? 100 - 200.0 * RUN : sender.clock_ppm;
    sender.sfn = RUN == 3 ? 1023 : RUN == 4 ? 0 : sender.sfn;
    sender.power_db = -20;
    add_station(&air, &sender);
    add_noise(&air, -30);
    const findings found = search_recording(&air);
    EXPECT(found.count == 1 && is_station(&found, 0, &air, &sender));
    EXPECT_NEAR(found.matches[0].frame_start, sender.frame_start, 0.2);
    EXPECT_NEAR(found.matches[0].frequency_offset_hz, sender.offset_hz, 30);
    EXPECT_NEAR(found.matches[0].clock_offset_ppm, sender.clock_ppm, 5);
    EXPECT_NEAR(found.matches[0].power_db, -20, 1);
    EXPECT_NEAR(found.matches[0].snr_db, 10, 2);
}

TEST_EACH(a_wide_cell_is_found_at_any_rate_and_scale, 3)
{
    OK(ltea_random_reset(test_random, RUN, 0));
    static const size_t fft_sizes[] = {256, 384, 640};
    static const double scales_db[] = {-200, 0, 200};
    recording air = new_recording(fft_sizes[RUN], 1, 12);
    station sender = random_station(&air, 100 + RUN);
    sender.cell.bandwidth = RUN == 0 ? LTEA_BANDWIDTH_3_MHZ : LTEA_BANDWIDTH_5_MHZ;
    sender.power_db = scales_db[RUN];
    add_station(&air, &sender);
    const findings found = search_recording(&air);
    EXPECT(found.count == 1 && is_station(&found, 0, &air, &sender));
    EXPECT_NEAR(found.matches[0].power_db, scales_db[RUN], 0.5);
}

TEST_EACH(one_subframe_is_enough, 2)
{
    OK(ltea_random_reset(test_random, RUN, 0));
    recording air = new_recording(128, 1, 1 + 0.25 * RUN);
    station sender = random_station(&air, 301);
    sender.cell.duplex = (ltea_duplex)RUN;
    sender.frame_start = 0;
    sender.idle = true;
    add_station(&air, &sender);
    expect_only(&air, &sender);
}

/* The extended prefix's CRS looks the same 4 kHz away, and an absent port has only its leakage. */
TEST(an_idle_cell_with_the_extended_prefix_is_not_taken_for_its_alias)
{
    for (unsigned trial = 0; trial < 12; trial++) {
        recording air = new_recording(128, 1, 1);
        station sender = random_station(&air, 40 * trial);
        sender.cell.cyclic_prefix = LTEA_CP_EXTENDED;
        sender.frame_start = 0;
        sender.idle = true;
        sender.echo = 0.8;
        add_station(&air, &sender);
        expect_only(&air, &sender);
    }
}

TEST(a_dc_offset_spurs_and_a_burst_do_no_harm)
{
    recording air = new_recording(128, 1, 30);
    const station sender = random_station(&air, 9);
    add_station(&air, &sender);
    add_noise(&air, -3);
    for (size_t i = 0; i < air.length; i++) {
        const double time = (double)i;
        air.samples[i] = narrow(widen(air.samples[i]) + 30 - 40 * I + 10 * turns(0.0913 * time) +
                                5 * turns(-0.17 * time));
    }
    OK(ltea_random_add_noise(test_random, 1e5F, air.samples, (size_t)8 * 1920));
    expect_only(&air, &sender);
}

TEST(a_second_antenna_makes_up_for_a_dead_one)
{
    recording air = new_recording(128, 2, 15);
    station sender = random_station(&air, 503);
    sender.echo = 0.7;
    add_station(&air, &sender);
    memset(air.samples, 0, air.length * sizeof *air.samples);
    add_noise(&air, -5);
    expect_only(&air, &sender);
}

/* The weak cells are of another sector, and of the same, whose PSS and CRS then coincide. */
TEST_EACH(weak_cells_in_step_with_a_strong_one_are_found, 2)
{
    OK(ltea_random_reset(test_random, RUN, 0));
    recording air = new_recording(128, 1, 40);
    station senders[3] = {random_station(&air, 54)};
    senders[0].cell.duplex = (ltea_duplex)RUN;
    senders[0].cell.n_ports = 2;
    senders[0].echo = 0.3;
    for (unsigned i = 0; i < 3; i++) {
        senders[i] = senders[0];
        senders[i].cell.cell_id = (const unsigned[]){54, 55, 48}[i];
        senders[i].power_db = -6.0 * i;
        senders[i].frame_start += 0.7 * i;
        add_station(&air, &senders[i]);
    }
    add_noise(&air, -25);
    const findings found = search_recording(&air);
    EXPECT_THAT(found.count == 3, "%u cells were found", found.count);
    for (unsigned i = 0; i < 3; i++) {
        EXPECT_THAT(is_station(&found, i, &air, &senders[i]), "cell %u is wrong", i);
    }
}

TEST(a_cell_with_its_own_timing_and_frequency_is_found_under_an_idle_one)
{
    recording air = new_recording(128, 1, 40);
    station strong = random_station(&air, 7);
    station weak = random_station(&air, 400);
    strong.idle = true;
    weak.cell.duplex = LTEA_DUPLEX_TDD;
    weak.power_db = -20;
    add_station(&air, &strong);
    add_station(&air, &weak);
    add_noise(&air, -30);
    const findings found = search_recording(&air);
    EXPECT(found.count == 2 && is_station(&found, 0, &air, &strong) &&
           is_station(&found, 1, &air, &weak));
}

TEST_EACH(what_has_no_mib_is_no_cell, 5)
{
    OK(ltea_random_reset(test_random, RUN, 0));
    recording air = new_recording(128, 1, 20);
    station sender = random_station(&air, 1);
    sender.lacks_pbch = RUN == 2;
    if (RUN == 3) { /* All zeros, as in the test models. */
        sender.cell.phich_resource = LTEA_PHICH_ONE_SIXTH;
        sender.sfn = 1;
    }
    if (RUN >= 2) {
        add_station(&air, &sender);
    }
    for (size_t i = 0; RUN == 4 && i < air.length; i++) { /* A mirrored spectrum. */
        air.samples[i].im = -air.samples[i].im;
    }
    if (RUN > 0) {
        add_noise(&air, -20);
    }
    EXPECT(search_recording(&air).count == 0);
}

TEST(a_block_that_is_too_long_and_a_missing_result_are_refused)
{
    DEFAULTS(ltea_cell_search_config, config);
    DEFAULTS(ltea_cell, cell);
    DEFAULTS(ltea_cell_match, match);
    config.max_duration_ms = 5;
    ltea_cell_search *search = NULL;
    unsigned n_cells = 1;
    OK(ltea_cell_search_create(&config, &search));
    REFUSED(ltea_cell_search_run(search, random_samples(9601, 1), 9601, &n_cells), "at most 9600");
    OK(ltea_cell_search_run(search, random_samples(1, 1), 1, &n_cells));
    EXPECT(n_cells == 0);
    REFUSED(ltea_cell_search_result(search, 0, &cell, &match), "found 0 cells");
    ltea_cell_search_destroy(search);
}
