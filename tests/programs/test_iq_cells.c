/* ltea-iq cell-search, and the example that reads a MIB. */
#include "programs/iq_signals.h"

enum {
    GRID = 14 * 180
};

/* Frames 40 and 41 of an idle 3 MHz cell, at a sample rate of fft_size times 15 kHz. */
static waveform two_frames(unsigned cell_id, size_t fft_size)
{
    DEFAULTS(ltea_cell, cell);
    DEFAULTS(ltea_ofdm_config, config);
    cell.cell_id = cell_id;
    cell.bandwidth = config.bandwidth = LTEA_BANDWIDTH_3_MHZ;
    config.half_subcarrier_shift = false;
    config.fft_size = fft_size;
    const size_t length = 15 * fft_size;
    const waveform frames = {BUFFER(ltea_cf32, 20 * length), 20 * length};
    ltea_ofdm *ofdm = NULL;
    OK(ltea_ofdm_create(&config, &ofdm));
    for (unsigned i = 0; i < 20; i++) {
        ltea_cf32 grid[GRID] = {{0, 0}};
        OK(ltea_crs_map(&cell, i % 10, grid, GRID));
        OK(ltea_sync_map(&cell, i % 10, grid, GRID));
        if (i % 10 == 0) {
            OK(ltea_pbch_map(&cell, 40 + i / 10, 0, 0, grid, GRID));
        }
        OK(ltea_ofdm_modulate(ofdm, grid, GRID, frames.samples + i * length, length));
    }
    ltea_ofdm_destroy(ofdm);
    return frames;
}

TEST(a_cell_is_found_late_in_a_pipe_and_counted_in_the_files_samples)
{
    SHELL_OK("true");
    const waveform air = noise(110 * 3840, 0.1F);
    add_at(air, 320001, two_frames(77, 256), -60e3 / 3.84e6);
    save_samples("late", air);
    const char *const csv =
        SHELL_OK("cat late | ltea-iq cell-search --sample-rate 3.84e6 --skip 1000 --csv - -");
    EXPECT(count_lines(csv_body(csv)) == 2);
    EXPECT(strstr(csv, "\ncell_id,duplex,cp,n_ports,cell_n_prb,sfn,frame_start,frequency_offset_hz,"
                       "mib_bits,") != NULL);
    EXPECT(strstr(csv, "\n77,fdd,normal,1,15,40,320001,") != NULL);
    EXPECT(strstr(csv, ",001010000010100000000000,") != NULL);
    EXPECT_NEAR(csv_value(csv, "frequency_offset_hz", 0), -60e3, 30);
}

/* Every fifth sample at 9.6 MHz is the same signal at 1.92 MHz, and every fourth at 2.4 MHz. */
TEST_EACH(a_recording_that_is_too_narrow_gives_the_mib_and_says_so, 2)
{
    SHELL_OK("true");
    const size_t step = 4 + RUN;
    waveform air = two_frames(500, 640);
    air.n_samples /= step;
    for (size_t i = 0; i < air.n_samples; i++) {
        air.samples[i] = air.samples[step * i];
    }
    save_samples("narrow", air);
    const outcome done = expect_message(RUN == 0 ? "ltea-iq cell-search --sample-rate 2.4e6 narrow"
                                                 : "ltea-iq cell-search narrow",
                                        0, "holds only its MIB");
    EXPECT(strstr(done.out, "cell 500: FDD, normal prefix, 1 port, 3 MHz (15 PRB)") != NULL);
    EXPECT(strstr(done.out, "frame 40 at sample 0,") != NULL);
}

/* 500 samples are dropped at 85 ms, in a file whose rate needs resampling. */
TEST(a_cell_is_followed_again_after_lost_samples)
{
    SHELL_OK("ltea-iq pdsch-tx --bandwidth 1.4 --mcs 5 --rnti 61 --subframe 5 --subframes 150 "
             "--sample-rate 2e6 whole && (head -c 1360000 whole; tail -c +1364001 whole) >cut");
    const outcome done = expect_message("ltea-iq pdsch-rx --rnti 61 --sample-rate 2e6 --csv - cut",
                                        0, "it is followed again");
    const size_t last = count_lines(csv_body(done.out)) - 2;
    EXPECT(csv_value(done.out, "sfn", last) == 14 && csv_value(done.out, "crc_ok", last) == 1);
    EXPECT(csv_value(done.out, "start_sample", last) == 290000 - 500);
}

TEST(noise_has_no_cell)
{
    SHELL_OK("true");
    save_samples("noise", noise(20000, 1));
    const outcome done = expect_message("ltea-iq cell-search --csv - noise", 1, "no cell in 10 ms");
    EXPECT(count_lines(csv_body(done.out)) == 1);
    expect_refusal("ltea-iq cell-search absent", "absent");
}

TEST(the_example_reads_a_mib)
{
    expect_text(SHELL_OK("read_mib"),
                "Cell 301, FDD, 6 resource blocks, 42.0 kHz off: frame 600 at "
                "sample 5000 has the MIB 000010100101100000000000\n");
}
