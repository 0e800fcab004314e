/*
 * A frequency shift by a numerically controlled oscillator (NCO) and a mixer. The phase is a 64-bit
 * fraction of a turn, which wraps without rounding.
 */
#include "base/check.h"
#include "dsp/vector.h"

#include <lteaphy/mixer.h>

ltea_status ltea_frequency_shift(double shift_hz, double sample_rate_hz, uint64_t first_sample,
                                 const ltea_cf32 *in, size_t n_in, ltea_cf32 *out, size_t n_out)
{
    enum {
        CHUNK = 512
    };
    LTEA_REQUIRE_RANGE(shift_hz, -1e10, 1e10);
    LTEA_REQUIRE_RANGE(sample_rate_hz, 1, 1e10);
    LTEA_REQUIRE_BLOCKS(in, n_in, 1);
    LTEA_REQUIRE_OUTPUT(out, n_out, n_in);
    const ltea_phase step = phase_from_turns(shift_hz / sample_rate_hz);
    for (size_t done = 0; done < n_in; done += CHUNK) {
        ltea_cf32 oscillator[CHUNK];
        const size_t count = LTEA_MIN(n_in - done, (size_t)CHUNK);
        ltea_vector()->chirp(step * (first_sample + done), step, 0, oscillator, count);
        ltea_vector()->multiply(in + done, oscillator, out + done, count);
    }
    return LTEA_OK;
}
