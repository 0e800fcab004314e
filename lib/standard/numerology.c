/*
 * The dimensions of a subframe for each channel bandwidth and sample rate (TS 36.211, 5.2 and 5.6),
 * and the checks on allocation widths and modulations.
 */
#include "base/structs.h"
#include "standard/carrier.h"

/* The standard fixes no FFT size. These are the customary ones. */
static const struct {
    ltea_bandwidth bandwidth;
    unsigned fft_size;
    double bandwidth_hz;
} carriers[] = {
    {LTEA_BANDWIDTH_1_4_MHZ, 128, 1.4e6}, {LTEA_BANDWIDTH_3_MHZ, 256, 3e6},
    {LTEA_BANDWIDTH_5_MHZ, 512, 5e6},     {LTEA_BANDWIDTH_10_MHZ, 1024, 10e6},
    {LTEA_BANDWIDTH_15_MHZ, 1536, 15e6},  {LTEA_BANDWIDTH_20_MHZ, 2048, 20e6},
};

static ltea_status check_fft_size(size_t fft_size, unsigned n_subcarriers)
{
    const unsigned least = (n_subcarriers / LTEA_FFT_SIZE_STEP + 1) * LTEA_FFT_SIZE_STEP;
    LTEA_REQUIRE(fft_size == 0 || (fft_size >= least && fft_size <= LTEA_MAX_FFT_SIZE &&
                                   fft_size % LTEA_FFT_SIZE_STEP == 0),
                 "fft_size is %zu; for %u subcarriers it must be a multiple of %d from %u to %d, "
                 "or 0 for the standard size",
                 fft_size, n_subcarriers, LTEA_FFT_SIZE_STEP, least, LTEA_MAX_FFT_SIZE);
    return LTEA_OK;
}

ltea_status ltea_carrier(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix,
                         size_t fft_size, ltea_numerology *carrier)
{
    size_t row = 0;
    while (row < LTEA_COUNT(carriers) && carriers[row].bandwidth != bandwidth) {
        row++;
    }
    LTEA_REQUIRE(row < LTEA_COUNT(carriers),
                 "bandwidth is %d; it must be 6, 15, 25, 50, 75 or 100 resource blocks, not MHz: "
                 "10 MHz is LTEA_BANDWIDTH_10_MHZ",
                 (int)bandwidth);
    LTEA_REQUIRE_RANGE(cyclic_prefix, LTEA_CP_NORMAL, LTEA_CP_EXTENDED);
    const unsigned n_subcarriers = bandwidth * LTEA_PRB_SUBCARRIERS;
    LTEA_TRY(check_fft_size(fft_size, n_subcarriers));

    /* TS 36.211, Table 5.6-1, gives the prefixes for 2048 points. */
    const bool normal = cyclic_prefix == LTEA_CP_NORMAL;
    const unsigned n_points = fft_size > 0 ? (unsigned)fft_size : carriers[row].fft_size;
    const unsigned n_symbols = LTEA_SLOTS * symbols_per_slot(cyclic_prefix);
    *carrier = (ltea_numerology){
        .size = sizeof *carrier,
        .n_prb = bandwidth,
        .n_subcarriers = n_subcarriers,
        .n_symbols = n_symbols,
        .fft_size = n_points,
        .first_prefix_length = (normal ? 160 : 512) * n_points / 2048,
        .prefix_length = (normal ? 144 : 512) * n_points / 2048,
        .n_samples = 15 * n_points, /* The sample rate times 1 ms. */
        .n_elements = n_symbols * n_subcarriers,
        .sample_rate_hz = LTEA_SUBCARRIER_SPACING_HZ * n_points,
        .bandwidth_hz = carriers[row].bandwidth_hz,
    };
    return LTEA_OK;
}

ltea_status ltea_numerology_init(ltea_numerology *numerology, size_t size)
{
    static const ltea_numerology empty;
    return LTEA_STRUCT_INIT(numerology, size, empty);
}

ltea_status ltea_numerology_get(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix,
                                ltea_numerology *numerology)
{
    return ltea_numerology_get_for_fft(bandwidth, cyclic_prefix, 0, numerology);
}

ltea_status ltea_numerology_get_for_fft(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix,
                                        size_t fft_size, ltea_numerology *numerology)
{
    LTEA_TRY(ltea_struct_check("numerology", numerology));
    ltea_numerology carrier;
    LTEA_TRY(ltea_carrier(bandwidth, cyclic_prefix, fft_size, &carrier));
    LTEA_STRUCT_WRITE(numerology, carrier);
    return LTEA_OK;
}

bool ltea_prb_count_is_valid(unsigned n_prb)
{
    /*
     * The highest powers of 2, 3 and 5 up to 100 are 64, 81 and 25. A width divides their product
     * exactly if it has no other prime factor, as TS 36.211, 5.3.3 demands.
     */
    return n_prb >= 1 && n_prb <= LTEA_MAX_PRB && (64 * 81 * 25) % n_prb == 0;
}

ltea_status ltea_check_prb_count(unsigned n_prb)
{
    LTEA_REQUIRE_RANGE(n_prb, 1, LTEA_MAX_PRB);
    unsigned below = n_prb;
    unsigned above = n_prb;
    while (!ltea_prb_count_is_valid(below)) {
        below--;
    }
    while (!ltea_prb_count_is_valid(above)) {
        above++;
    }
    LTEA_REQUIRE(below == n_prb,
                 "n_prb is %u; it must be a product of 2, 3 and 5, such as %u or %u", n_prb, below,
                 above);
    return LTEA_OK;
}

ltea_status ltea_check_modulation(ltea_modulation modulation)
{
    LTEA_REQUIRE(modulation == LTEA_BPSK || modulation == LTEA_QPSK || modulation == LTEA_16QAM ||
                     modulation == LTEA_64QAM || modulation == LTEA_256QAM,
                 "modulation is %d; it must be 1, 2, 4, 6 or 8 bits per symbol", (int)modulation);
    return LTEA_OK;
}

ltea_status ltea_peak_spectral_efficiency(ltea_bandwidth bandwidth, unsigned n_layers,
                                          ltea_modulation modulation, double code_rate,
                                          double overhead, double *efficiency)
{
    ltea_numerology carrier;
    LTEA_TRY(ltea_carrier(bandwidth, LTEA_CP_NORMAL, 0, &carrier));
    LTEA_REQUIRE_RANGE(n_layers, 1, LTEA_MAX_LAYERS);
    LTEA_TRY(ltea_check_modulation(modulation));
    LTEA_REQUIRE_RANGE(code_rate, 0, 1);
    LTEA_REQUIRE_RANGE(overhead, 0, 1);
    LTEA_REQUIRE_POINTER(efficiency);
    /* This is the information in a subframe of 1 ms, over the bandwidth times 1 ms. */
    *efficiency = (double)(n_layers * modulation * carrier.n_elements) * code_rate *
                  (1 - overhead) / (carrier.bandwidth_hz / 1000);
    return LTEA_OK;
}
