/* The PRACH vectors: a cell's 64 preambles, and one of them, which the detector must also find. */
#include "conformance/cases.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

#define TOLERANCE 1e-4

static ltea_prach_config config_of(test_case *c)
{
    ltea_prach_config config;
    case_ok(c, ltea_prach_config_init(&config, sizeof config));
    config.bandwidth = (ltea_bandwidth)case_number(c, "cell_n_prb");
    config.fft_size = case_number(c, "fft_size");
    config.format = case_number(c, "format");
    config.set = case_is(c, "set", "restricted_a")   ? LTEA_PRACH_RESTRICTED_A
                 : case_is(c, "set", "restricted_b") ? LTEA_PRACH_RESTRICTED_B
                                                     : LTEA_PRACH_UNRESTRICTED;
    config.zone_config = case_number(c, "zone_config");
    config.logical_root = case_number(c, "logical_root");
    return config;
}

static void expect_preambles(test_case *c, const ltea_prach_config *config)
{
    static const char *const names[2][2] = {{"u", "all_u"}, {"c_v", "all_c_v"}};
    for (size_t column = 0; column < 2; column++) {
        char list[LTEA_PRACH_PREAMBLES * sizeof ",838"];
        size_t length = 0;
        for (unsigned preamble = 0; preamble < LTEA_PRACH_PREAMBLES; preamble++) {
            unsigned values[2];
            case_ok(c, ltea_prach_preamble_lookup(config, preamble, &values[0], &values[1]));
            length += (size_t)snprintf(list + length, sizeof list - length, ",%u", values[column]);
            if (preamble == case_number(c, "preamble")) {
                expect_number(c, names[column][0], values[column]);
            }
        }
        if (!case_is(c, names[column][1], list + 1)) {
            case_fail(c, "%s is %s here", names[column][1], list + 1);
        }
    }
}

static void expect_detection(test_case *c, const ltea_prach_config *config,
                             const ltea_cf32 *samples, size_t n_samples)
{
    ltea_prach_detector *detector = NULL;
    ltea_prach_result result;
    const unsigned prb_start = case_number(c, "prb_start");
    case_ok(c, ltea_prach_result_init(&result, sizeof result));
    case_ok(c, ltea_prach_detector_create(config, &detector));
    const ltea_status status = ltea_prach_detect(detector, prb_start, samples, n_samples, &result);
    ltea_prach_detector_destroy(detector);
    case_ok(c, status);
    if (result.n_preambles != 1 || fabs(result.delay_ns[0]) > 50) {
        case_fail(c, "the detector finds %u preambles, the first at %.0f ns", result.n_preambles,
                  result.delay_ns[0]);
    }
    expect_number(c, "preamble", result.preamble[0]);
}

void check_prach(test_case *c)
{
    const ltea_prach_config config = config_of(c);
    const unsigned preamble = case_number(c, "preamble");
    const unsigned prb_start = case_number(c, "prb_start");
    ltea_prach_layout layout;
    case_ok(c, ltea_prach_layout_init(&layout, sizeof layout));
    case_ok(c, ltea_prach_layout_get(&config, &layout));
    expect_number(c, "n_cs", layout.n_cs);
    expect_preambles(c, &config);
    if (!case_is(c, "freq_file", "")) {
        ltea_cf32 subcarriers[LTEA_PRACH_MAX_LENGTH];
        case_ok(c, ltea_prach_sequence(&config, preamble, subcarriers, layout.n_zc));
        expect_samples(c, "freq_file", subcarriers, layout.n_zc, TOLERANCE);
    }
    ltea_cf32 *samples = case_buffer(c, layout.n_samples, sizeof *samples);
    ltea_prach_transmitter *transmitter = NULL;
    case_ok(c, ltea_prach_transmitter_create(&config, &transmitter));
    const ltea_status status =
        ltea_prach_transmit(transmitter, preamble, prb_start, samples, layout.n_samples);
    ltea_prach_transmitter_destroy(transmitter);
    case_ok(c, status);
    if (!case_is(c, "wave_file", "")) {
        expect_samples(c, "wave_file", samples, layout.n_samples, TOLERANCE);
        samples = case_samples(c, "wave_file", layout.n_samples);
    }
    expect_detection(c, &config, samples, layout.n_samples);
}
