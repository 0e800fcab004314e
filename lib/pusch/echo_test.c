#include "pusch/echo_test.h"

#include "base/scalar.h"

/*
 * The values are taken as Gaussian, with the variances of each hypothesis times a factor that is
 * fitted to the row. So only the ripple counts, and not the level, which a burst would change.
 */
double ltea_echo_evidence(const observed_symbol *symbol, const ltea_cf32 *direct,
                          const antenna_noise *expected)
{
    const size_t width = symbol->width;
    const float share = symbol->is_coded ? 1 / (float)symbol->n_columns : 1;
    double evidence = 0;
    for (size_t rx = 0; rx < symbol->n_rx; rx++) {
        double echo_factor = 1e-30;
        double user_factor = 1e-30;
        for (size_t k = 0; k < width; k++) {
            float if_echo = expected[rx].noise + expected[rx].error + 1e-30F;
            float if_user = if_echo;
            for (size_t column = 0; column < symbol->n_columns; column++) {
                const size_t i = (rx * symbol->n_columns + column) * width + k;
                if_echo += share * cf_power(symbol->channel[i]);
                if_user +=
                    share * (cf_power(direct[i]) + cf_power(cf_sub(symbol->channel[i], direct[i])));
            }
            const float power = cf_power(symbol->received[rx * width + k]);
            echo_factor += power / if_echo;
            user_factor += power / if_user;
            evidence += natural_log(if_user / if_echo);
        }
        evidence += (double)width * log(user_factor / echo_factor);
    }
    return evidence;
}
