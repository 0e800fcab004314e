/* The tracker along generated streams. */
#include "sync/scene.h"

typedef struct track {
    size_t count;
    ltea_tracked_subframe *subframes;
    double *errors_db; /* Of the first antenna's grid against the sent one, with one gain fitted. */
    long first;        /* The number of the first subframe, as subframe_start() counts them. */
} track;

static double error_db(const ltea_cf32 *grid, const ltea_cf32 *sent, size_t count)
{
    double complex product = 0;
    for (size_t i = 0; i < count; i++) {
        product += widen(grid[i]) * conj(widen(sent[i])) / (double)count;
    }
    const double explained = squared(product) / (mean_power(sent, count) + 1e-30) + 1e-30;
    return 10 * log10(fmax(mean_power(grid, count) / explained - 1, 1e-10));
}

/* Gives a grid the phase slope of a delay, which is a share of the symbol's length. */
static void delay_grid(double delay, size_t width, ltea_cf32 *grid, size_t n_grid)
{
    for (size_t k = 0; k < width; k++) {
        const double complex turn =
            turns(-delay * ((double)k - (double)width / 2 + (2 * k >= width)));
        for (size_t i = k; i < n_grid; i += width) {
            grid[i] = narrow(widen(grid[i]) * turn);
        }
    }
}

static ltea_cell_match true_match(const station *sender)
{
    DEFAULTS(ltea_cell_match, match);
    match.sfn = sender->sfn;
    match.frame_start = sender->frame_start;
    match.frequency_offset_hz = sender->offset_hz;
    match.clock_offset_ppm = sender->clock_ppm;
    return match;
}

static track follow(const recording *air, const station *sender, const ltea_cell_match *match,
                    size_t block_length)
{
    DEFAULTS(ltea_tracker_config, config);
    config.fft_size = air->fft_size;
    config.n_rx = (unsigned)air->n_rx;
    ltea_cell cell = sender->cell;
    cell.tdd_config = cell.special_config = 0;
    const size_t n_elements = numerology(cell.bandwidth, cell.cyclic_prefix).n_elements;
    const size_t capacity = air->length / (15 * air->fft_size) + 2;
    track out = {
        0, BUFFER(ltea_tracked_subframe, capacity), BUFFER(double, capacity),
        (long)ceil(-sender->frame_start / (subframe_start(air, sender, 1) - sender->frame_start))};
    ltea_cf32 *const block = BUFFER(ltea_cf32, air->n_rx * block_length);
    ltea_cf32 *const grid = BUFFER(ltea_cf32, air->n_rx * n_elements);
    ltea_cf32 *const sent = BUFFER(ltea_cf32, cell.n_ports * n_elements);
    ltea_tracker *tracker = NULL;
    OK(ltea_tracker_create(&config, &cell, match, &tracker));
    for (size_t first = 0; first < air->length; first += block_length) {
        const size_t count =
            air->length - first < block_length ? air->length - first : block_length;
        for (size_t rx = 0; rx < air->n_rx; rx++) {
            memcpy(block + rx * count, air->samples + rx * air->length + first,
                   count * sizeof *block);
        }
        size_t position = 0;
        bool ready = false;
        while (ltea_tracker_feed(tracker, block, air->n_rx * count, &position, &ready) == LTEA_OK &&
               ready) {
            ltea_tracked_subframe *const tracked = &out.subframes[out.count];
            OK(ltea_tracked_subframe_init(tracked, sizeof *tracked));
            OK(ltea_tracker_subframe(tracker, grid, air->n_rx * n_elements, tracked));
            const long index = out.first + (long)out.count;
            EXPECT(10 * tracked->sfn + tracked->subframe ==
                   (10 * sender->sfn + index + 10240) % 10240);
            sent_grid(sender, index, sent);
            delay_grid((subframe_start(air, sender, index) - tracked->start_sample) /
                           (double)air->fft_size,
                       12 * (size_t)cell.bandwidth, sent, n_elements);
            out.errors_db[out.count++] = error_db(grid, sent, n_elements);
        }
        EXPECT(position == count);
    }
    ltea_tracker_destroy(tracker);
    EXPECT(out.count + 4 >= capacity);
    return out;
}

static double timing_error_us(const track *seen, size_t i, const recording *air,
                              const station *sender)
{
    const double truth = subframe_start(air, sender, seen->first + (long)i);
    return (seen->subframes[i].start_sample - truth) / (0.015 * (double)air->fft_size);
}

/* Uncorrected, the leakage between subcarriers alone would leave an error of -24 dB. */
TEST_EACH(a_20_mhz_grid_is_clean_with_100_ppm_and_100_khz, 2)
{
    OK(ltea_random_reset(test_random, RUN, 0));
    recording air = new_recording(1280, 1, 3.1);
    station sender = random_station(&air, 301);
    sender.cell.bandwidth = LTEA_BANDWIDTH_20_MHZ;
    sender.cell.cyclic_prefix = (ltea_cyclic_prefix)RUN;
    sender.clock_ppm = RUN == 0 ? 100 : -100;
    sender.offset_hz = RUN == 0 ? -100e3 : 100e3;
    add_station(&air, &sender);
    const ltea_cell_match match = true_match(&sender);
    const track seen = follow(&air, &sender, &match, 4096);
    for (size_t i = 0; i < seen.count; i++) {
        EXPECT_THAT(seen.errors_db[i] < -40, "the error is %.1f dB", seen.errors_db[i]);
    }
}

/* It starts 2 us, 500 Hz and 100 ppm off, the oscillator drifts, and the frame number wraps. */
TEST_EACH(the_loops_pull_in_and_follow_whatever_the_duplex_mode, 4)
{
    OK(ltea_random_reset(test_random, RUN, 0));
    recording air = new_recording(128, 1 + RUN / 2, 200);
    station sender = random_station(&air, 17 * RUN);
    sender.cell.duplex = (ltea_duplex)(RUN % 2);
    sender.cell.cyclic_prefix = (ltea_cyclic_prefix)(RUN / 2);
    sender.cell.n_ports = 1U << RUN % 3;
    sender.sfn = 1010;
    sender.clock_ppm = RUN < 2 ? 100 : -100;
    sender.drift_hz_per_s = 1000;
    add_station(&air, &sender);
    add_noise(&air, -3);
    ltea_cell_match match = true_match(&sender);
    match.frame_start += 3.84;
    match.frequency_offset_hz += 500;
    match.clock_offset_ppm = 0;
    const track seen = follow(&air, &sender, &match, 10000);
    for (size_t i = 100; i < seen.count; i++) {
        const ltea_tracked_subframe *const tracked = &seen.subframes[i];
        EXPECT(tracked->locked);
        EXPECT_NEAR(timing_error_us(&seen, i, &air, &sender), 0, 0.3);
        EXPECT_NEAR(tracked->clock_offset_ppm, sender.clock_ppm, 5);
        EXPECT_NEAR(tracked->frequency_offset_hz, sender.offset_hz + (double)i, 80);
    }
}

TEST_EACH(a_loud_uplink_is_told_from_the_downlink, 7)
{
    OK(ltea_random_reset(test_random, RUN, 0));
    recording air = new_recording(256, 1, 21);
    station sender = random_station(&air, 30);
    sender.cell.bandwidth = LTEA_BANDWIDTH_3_MHZ;
    sender.cell.duplex = LTEA_DUPLEX_TDD;
    sender.cell.tdd_config = RUN;
    sender.frame_start = 0;
    add_station(&air, &sender);
    add_noise(&air, -10);
    unsigned n_symbols[10];
    for (unsigned i = 0; i < 20; i++) {
        OK(ltea_cell_symbols(&sender.cell, i % 10, &n_symbols[i % 10]));
        if (n_symbols[i % 10] == 0) {
            OK(ltea_random_add_noise(test_random, 1000, air.samples + i * 3840 + 20, 3800));
        }
    }
    const ltea_cell_match match = true_match(&sender);
    const track seen = follow(&air, &sender, &match, air.length);
    for (size_t i = 0; i < 20; i++) {
        EXPECT(seen.subframes[i].locked && seen.subframes[i].has_crs == (n_symbols[i % 10] == 14));
        EXPECT(n_symbols[i % 10] < 14 || seen.errors_db[i] < -9);
    }
}

/* The cell is away from 50 to 150 ms. In the second run, 20 samples are lost meanwhile. */
TEST_EACH(a_lost_cell_is_reported_and_regained_where_it_was, 2)
{
    OK(ltea_random_reset(test_random, RUN, 0));
    recording air = new_recording(128, 1, 180);
    const station sender = random_station(&air, 211);
    add_station(&air, &sender);
    memset(air.samples + 96000, 0, 192000 * sizeof *air.samples);
    memmove(air.samples + 96000, air.samples + 96000 + 20 * RUN,
            (air.length - 96020) * sizeof *air.samples);
    add_noise(&air, -10);
    const ltea_cell_match match = true_match(&sender);
    const track seen = follow(&air, &sender, &match, 1000);
    for (size_t i = 0; i < seen.count; i++) {
        const bool is_settled = i < 49 || (i > 100 && i < 148) || i > 155;
        EXPECT(!is_settled || seen.subframes[i].locked == (i < 49 || (i > 155 && RUN == 0)));
    }
    EXPECT(RUN == 1 || seen.errors_db[seen.count - 1] < -9);
}

/* The search's match holds for a cell that comes only after some junk. */
TEST(noise_before_the_cell_does_not_lead_the_loops_away)
{
    for (unsigned trial = 0; trial < 20; trial++) {
        recording air = new_recording(128, 1, 33);
        const station sender = random_station(&air, trial);
        add_station(&air, &sender);
        memset(air.samples, 0, 57600 * sizeof *air.samples);
        add_noise(&air, -10);
        const ltea_cell_match match = true_match(&sender);
        const track seen = follow(&air, &sender, &match, air.length);
        EXPECT_NEAR(timing_error_us(&seen, 29, &air, &sender), 0, 1);
        EXPECT_NEAR(seen.subframes[29].frequency_offset_hz, sender.offset_hz, 300);
    }
}

TEST(a_dc_offset_is_removed_and_the_blocks_do_not_matter)
{
    recording air = new_recording(128, 2, 60);
    const station sender = random_station(&air, 2);
    add_station(&air, &sender);
    for (size_t i = 0; i < 2 * air.length; i++) {
        air.samples[i].re += 3;
    }
    const ltea_cell_match match = true_match(&sender);
    const track whole = follow(&air, &sender, &match, air.length);
    const track pieces = follow(&air, &sender, &match, 7);
    EXPECT(whole.count == pieces.count);
    for (size_t i = 0; i < whole.count; i++) {
        EXPECT(whole.subframes[i].start_sample == pieces.subframes[i].start_sample);
        EXPECT(whole.errors_db[i] == pieces.errors_db[i]);
        EXPECT_THAT(whole.errors_db[i] < -20, "the error is %.1f dB", whole.errors_db[i]);
    }
}
