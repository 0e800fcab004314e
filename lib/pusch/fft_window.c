#include "pusch/fft_window.h"

#include "base/scalar.h"

enum {
    WINDOW_POSITIONS = 16
};

/*
 * A path outside the harmless range of delays loses part of its symbol, and gains as much of a
 * neighbouring one.
 */
static double symbol_interference(const ltea_numerology *carrier, const delay_profile *profile,
                                  const double *powers, unsigned advance)
{
    const double sample_ns = 1e9 / carrier->sample_rate_hz;
    const double earliest_ns = -sample_ns * advance;
    const double latest_ns = earliest_ns + sample_ns * carrier->prefix_length;
    double power = 0;
    for (size_t path = 0; path < profile->n_paths; path++) {
        const double delay_ns = profile->delays_ns[path];
        const double outside_ns = LTEA_MAX(earliest_ns - delay_ns, delay_ns - latest_ns);
        /* A path between samples rings for about one more on each side. */
        power += powers[path] * 2 * LTEA_MAX(outside_ns + sample_ns, 0) / LTEA_SYMBOL_NS;
    }
    return power;
}

double ltea_place_window(const ltea_numerology *carrier, const delay_profile *profile,
                         unsigned *advance)
{
    double powers[PROFILE_PATHS];
    for (size_t path = 0; path < profile->n_paths; path++) {
        powers[path] = expf((float)(profile->powers_db[path] * M_LN10 / 10));
    }
    const double before = symbol_interference(carrier, profile, powers, *advance);
    double least = INFINITY;
    unsigned first_best = 0;
    for (unsigned i = 0; i <= WINDOW_POSITIONS; i++) {
        const unsigned position = carrier->prefix_length * i / WINDOW_POSITIONS;
        const double interference = symbol_interference(carrier, profile, powers, position);
        if (interference < least) {
            least = interference;
            first_best = position;
        }
        if (interference == least) {
            *advance = (first_best + position) / 2;
        }
    }
    return before - least;
}
