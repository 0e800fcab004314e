#include "prach/scene.h"

ltea_prach_config cell(unsigned format, ltea_prach_set set, unsigned logical_root,
                       unsigned zone_config, unsigned n_rx)
{
    DEFAULTS(ltea_prach_config, config);
    config.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    config.format = format;
    config.set = set;
    config.logical_root = logical_root;
    config.zone_config = zone_config;
    config.n_rx = n_rx;
    return config;
}

static ltea_numerology carrier_of(const scene *s)
{
    DEFAULTS(ltea_numerology, carrier);
    OK(ltea_numerology_get_for_fft(s->config.bandwidth, LTEA_CP_NORMAL, s->config.fft_size,
                                   &carrier));
    return carrier;
}

scene scene_open(ltea_prach_config config, unsigned prb_start)
{
    scene s = {.config = config, .prb_start = prb_start};
    OK(ltea_prach_layout_init(&s.layout, sizeof s.layout));
    OK(ltea_prach_layout_get(&config, &s.layout));
    OK(ltea_prach_transmitter_create(&config, &s.transmitter));
    OK(ltea_prach_detector_create(&config, &s.detector));
    s.length = s.layout.n_subframes * carrier_of(&s).n_samples;
    s.samples = BUFFER(ltea_cf32, config.n_rx * s.length);
    s.received = BUFFER(ltea_cf32, config.n_rx * s.length);
    s.sent = BUFFER(ltea_cf32, 2 * s.length);
    return s;
}

void scene_close(scene *s)
{
    ltea_prach_transmitter_destroy(s->transmitter);
    ltea_prach_detector_destroy(s->detector);
}

void scene_reset(scene *s)
{
    OK(ltea_random_gaussian(test_random, 1, s->samples, s->config.n_rx * s->length));
}

static void add_scaled(const ltea_cf32 *from, ltea_cf32 gain, ltea_cf32 *to, size_t n)
{
    for (size_t i = 0; i < n; i++) {
        to[i].re += gain.re * from[i].re - gain.im * from[i].im;
        to[i].im += gain.re * from[i].im + gain.im * from[i].re;
    }
}

static ltea_cf32 random_gain(double power)
{
    return narrow(sqrt(power) * turns(random_below(1000) / 1000.0));
}

void add_preamble(scene *s, sender ue)
{
    /* The channel's own delay is limited, so whole samples are shifted here. */
    const double sample_ns = 1e9 / carrier_of(s).sample_rate_hz;
    const size_t shift = (size_t)(fmax(ue.delay_ns, 0) / sample_ns);
    memset(s->sent, 0, s->length * sizeof *s->sent);
    OK(ltea_prach_transmit(s->transmitter, ue.preamble, s->prb_start, s->sent + shift, s->length));

    DEFAULTS(ltea_channel_config, air);
    ltea_channel *channel = NULL;
    air.bandwidth = s->config.bandwidth;
    air.fft_size = s->config.fft_size;
    air.n_rx = s->config.n_rx;
    air.profile = ue.profile;
    air.doppler_hz = ue.doppler_hz;
    air.timing_offset_ns = ue.delay_ns - (double)shift * sample_ns;
    air.frequency_offset_hz = ue.offset_hz;
    OK(ltea_channel_create(&air, &channel));
    OK(ltea_channel_reset(channel, 1, random_below(1000000)));
    OK(ltea_channel_apply(channel, 0, s->sent, s->length, s->received, air.n_rx * s->length));
    ltea_channel_destroy(channel);

    const double power =
        from_db(ue.snr_db) * (s->config.format == 4 ? 144.0 : 864.0) / s->layout.n_zc;
    for (size_t first = 0; first < air.n_rx * s->length; first += s->length) {
        add_scaled(s->received + first, random_gain(power), s->samples + first, s->length);
    }
}

void add_interference(scene *s, double power_db)
{
    for (size_t rx = 0; rx < s->config.n_rx; rx++) {
        add_scaled(s->sent, random_gain(from_db(power_db)), s->samples + rx * s->length, s->length);
    }
}

void draw_pusch(scene *s)
{
    static ltea_cf32 grid[LTEA_MAX_SYMBOLS * LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS];
    const ltea_numerology carrier = carrier_of(s);
    DEFAULTS(ltea_ofdm_config, config);
    ltea_ofdm *ofdm = NULL;
    config.bandwidth = s->config.bandwidth;
    config.fft_size = s->config.fft_size;
    OK(ltea_ofdm_create(&config, &ofdm));
    for (size_t first = 0; first < s->length; first += carrier.n_samples) {
        OK(ltea_random_gaussian(test_random, 1, grid, carrier.n_elements));
        for (size_t symbol = 0; symbol < carrier.n_symbols; symbol++) {
            memset(grid + symbol * carrier.n_subcarriers + s->prb_start * LTEA_PRB_SUBCARRIERS, 0,
                   LTEA_PRACH_PRB * LTEA_PRB_SUBCARRIERS * sizeof *grid);
        }
        OK(ltea_ofdm_modulate(ofdm, grid, carrier.n_elements, s->sent + first, carrier.n_samples));
    }
    ltea_ofdm_destroy(ofdm);
}

ltea_prach_result scene_detect(scene *s)
{
    DEFAULTS(ltea_prach_result, result);
    OK(ltea_prach_detect(s->detector, s->prb_start, s->samples, s->config.n_rx * s->length,
                         &result));
    return result;
}

int place_of(const ltea_prach_result *result, unsigned preamble)
{
    for (unsigned i = 0; i < result->n_preambles; i++) {
        if (result->preamble[i] == preamble) {
            return (int)i;
        }
    }
    return -1;
}
