/* Calls that look as if they could work in place, and cannot. */
#include "abuse/trial.h"

TEST(an_output_on_top_of_its_input_is_refused)
{
    enum {
        GRID = 300 * 14,
        SAMPLES = 7680
    };
    DEFAULTS(ltea_channel_config, fading);
    DEFAULTS(ltea_ofdm_config, carrier);
    DEFAULTS(ltea_equalizer_config, equalizer);
    DEFAULTS(ltea_precoding_config, precoding);
    DEFAULTS(ltea_diversity_config, code);
    ltea_cf32 *const x = random_samples(2 * SAMPLES, 1);
    uint8_t *const bits = random_bits(132);
    float variance = 0;
    ltea_channel *channel = NULL;
    ltea_ofdm *ofdm = NULL;
    OK(ltea_channel_create(&fading, &channel));
    OK(ltea_ofdm_create(&carrier, &ofdm));
    REFUSED(ltea_channel_apply_grid(channel, 0, x, GRID, x, GRID), "received overlaps sent");
    REFUSED(ltea_channel_apply(channel, 0, x, 10, x + 9, 10), "in place");
    REFUSED(ltea_channel_apply(channel, 0, x + 9, 10, x, 10), "in place");
    OK(ltea_channel_apply(channel, 0, x, 10, x + 10, 10));
    OK(ltea_channel_apply(channel, 0, x + 10, 10, x, SAMPLES));
    REFUSED(ltea_ofdm_modulate(ofdm, x, GRID, x, SAMPLES), "in place");
    REFUSED(ltea_ofdm_demodulate(ofdm, x, SAMPLES, x, GRID), "in place");
    REFUSED(ltea_equalize(&equalizer, x, 12, x + 12, 12, x, 12, &variance, 1), "in place");
    REFUSED(ltea_whiten(1, 12, x + 12, 1, x, 12, x, 12), "in place");
    REFUSED(ltea_precode(&precoding, x + 24, 2, x, 12, x, 24), "in place");
    REFUSED(ltea_diversity_encode(&code, x, 24, x, 48), "in place");
    REFUSED(ltea_subcarriers_map(1, 2, x, 6, x, 12), "in place");
    REFUSED(ltea_interleave_bits(2, 12, bits, 48, bits, 48), "in place");
    REFUSED(ltea_deinterleave_llr(2, 12, &x->re, 48, &x->re, 48), "in place");
    REFUSED(ltea_rate_match(0, 0, bits, 132, bits, 100), "in place");
    REFUSED(ltea_rate_dematch(0, 0, &x->re, 100, &x->re, 132), "in place");
    ltea_channel_destroy(channel);
    ltea_ofdm_destroy(ofdm);
}
