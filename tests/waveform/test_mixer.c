#include "support/test.h"

#include <lteaphy/mixer.h>

TEST(a_frequency_shift_follows_its_formula_from_any_sample_on)
{
    enum {
        N = 1300
    };
    /* The shift is -5/32 of the rate, so the exact phase needs only the sample number modulo 32. */
    static const uint64_t firsts[] = {0, 7, (UINT64_C(1) << 60) + 3};
    const ltea_cf32 *const in = random_samples(N, 1);
    ltea_cf32 *const out = BUFFER(ltea_cf32, N);
    for (size_t run = 0; run < COUNT(firsts); run++) {
        memcpy(out, in, N * sizeof *out);
        OK(ltea_frequency_shift(-4.8e6, 30.72e6, firsts[run], run > 0 ? in : out, N, out, N));
        for (size_t i = 0; i < N; i++) {
            const double phase = -5.0 / 32 * (double)((firsts[run] + i) % 32);
            EXPECT_NEAR(widen(out[i]), widen(in[i]) * turns(phase), 1e-5);
        }
    }
}
