/* Where the DMRS lie in time, which differs between the two cyclic prefixes. */
#include "support/test.h"

/*
 * A frequency offset of 600 Hz turns a flat channel by 0.27 rad or more in each symbol, so a
 * response that is one symbol out is far from the truth. The DMRS are symbol 3 of each slot, or
 * symbol 2 with the extended prefix (TS 36.211, 5.5.2.1.2).
 */
TEST_EACH(the_response_has_the_phase_of_its_own_symbol, 2 * 3)
{
    enum {
        WIDTH = 72
    };
    const bool extended = RUN % 2;
    const unsigned per_slot = extended ? 6 : 7;
    const unsigned dmrs_symbol = extended ? 2 : 3;
    const double turns_per_symbol = 600 * 0.5e-3 / per_slot;
    DEFAULTS(ltea_estimator_config, config);
    DEFAULTS(ltea_pilot_layout, layout);
    config.cyclic_prefix = extended ? LTEA_CP_EXTENDED : LTEA_CP_NORMAL;
    config.method = RUN / 2;
    config.max_subcarriers = layout.n_subcarriers = WIDTH;
    ltea_cf32 *const pilots = BUFFER(ltea_cf32, LTEA_SLOTS * WIDTH);
    ltea_cf32 *const received = random_samples(LTEA_SLOTS * WIDTH, 1e-4F);
    OK(ltea_zadoff_chu(5, 1009, pilots, LTEA_SLOTS * WIDTH));
    for (size_t i = 0; i < LTEA_SLOTS * WIDTH; i++) {
        const size_t symbol = i / WIDTH * per_slot + dmrs_symbol;
        received[i] = narrow(widen(received[i]) +
                             widen(pilots[i]) * turns(turns_per_symbol * (double)symbol));
    }
    ltea_estimator *estimator = NULL;
    OK(ltea_estimator_create(&config, &estimator));
    OK(ltea_estimate_channel(estimator, &layout, received, LTEA_SLOTS * WIDTH, pilots,
                             LTEA_SLOTS * WIDTH, NULL));
    for (unsigned symbol = 0; symbol < LTEA_SLOTS * per_slot; symbol++) {
        ltea_cf32 response[WIDTH];
        OK(ltea_estimator_response(estimator, symbol, response, WIDTH, NULL));
        for (size_t k = 0; k < WIDTH; k++) {
            /* That is over four deviations of what least squares leaves at the subframe's ends. */
            EXPECT_NEAR(widen(response[k]), turns(turns_per_symbol * symbol), 0.07);
        }
    }
    ltea_estimator_destroy(estimator);
}
