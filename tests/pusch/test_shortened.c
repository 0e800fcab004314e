/* A shortened subframe leaves its last symbol to the sounding reference signal (SRS). */
#include "pusch/link.h"

/* The host's grid and the transmitter's own both still hold a whole subframe from before. */
TEST_EACH(the_srs_symbol_is_silent_even_after_a_whole_subframe, 2)
{
    enum {
        BAND = 72,
        N_ELEMENTS = 14 * BAND,
        FFT_SIZE = 128
    };
    test_link link = link_plan(LTEA_BANDWIDTH_1_4_MHZ, 1, RUN ? "A3-2" : "A3-1");
    link_open(&link);
    link_new_payload(&link);
    ltea_cf32 *const grid = link_grid(&link);
    link_send(&link, 30);
    const ltea_cf32 *const last_row = grid + N_ELEMENTS - BAND;
    const ltea_cf32 *const last_samples = link.sent + link.n_sent - FFT_SIZE;
    EXPECT(mean_power(last_row, BAND) > 0 && mean_power(last_samples, FFT_SIZE) > 0);

    link.grant.shortened = true;
    OK(ltea_pusch_transmit_grid(link.transmitter, &link.grant, link.payload, link.n_bytes, grid,
                                N_ELEMENTS));
    link_send(&link, 30);
    EXPECT(mean_power(last_row, BAND) == 0 && mean_power(last_samples, FFT_SIZE) == 0);
    link_close(&link);
}
