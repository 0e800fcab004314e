#include "common/link_options.h"

const option carrier_options[] = {
    HEADING("Carrier"),
    {"--bandwidth", "MHZ", "1.4, 3, 5, 10, 15 or 20; default the smallest that fits"},
    {"--cp", "normal|extended", "the cyclic prefix; default normal"},
    {NULL, NULL, NULL},
};

const ltea_bandwidth all_bandwidths[N_BANDWIDTHS] = {LTEA_BANDWIDTH_1_4_MHZ, LTEA_BANDWIDTH_3_MHZ,
                                                     LTEA_BANDWIDTH_5_MHZ,   LTEA_BANDWIDTH_10_MHZ,
                                                     LTEA_BANDWIDTH_15_MHZ,  LTEA_BANDWIDTH_20_MHZ};

ltea_numerology numerology_of(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix)
{
    ltea_numerology numerology;
    check(ltea_numerology_init(&numerology, sizeof numerology));
    check(ltea_numerology_get(bandwidth, cyclic_prefix, &numerology));
    return numerology;
}

static double mhz_of(ltea_bandwidth bandwidth)
{
    return numerology_of(bandwidth, LTEA_CP_NORMAL).bandwidth_hz / 1e6;
}

ltea_bandwidth read_bandwidth(command_line *line, unsigned min_prb)
{
    size_t smallest = 0;
    while (smallest + 1 < N_BANDWIDTHS && all_bandwidths[smallest] < min_prb) {
        smallest++;
    }
    const double mhz =
        option_number(line, "--bandwidth", 1.4, 20, mhz_of(all_bandwidths[smallest]));
    for (size_t i = 0; i < N_BANDWIDTHS; i++) {
        if (mhz == mhz_of(all_bandwidths[i])) {
            return all_bandwidths[i];
        }
    }
    fail("--bandwidth is %g; it must be 1.4, 3, 5, 10, 15 or 20", mhz);
}

ltea_cyclic_prefix read_cyclic_prefix(command_line *line, ltea_cyclic_prefix fallback)
{
    return (ltea_cyclic_prefix)option_choice(line, "--cp", fallback);
}

ltea_modulation read_modulation(command_line *line, const char *name, ltea_modulation fallback)
{
    return (ltea_modulation)(2 * (option_choice(line, name, fallback / 2 - 1) + 1));
}
