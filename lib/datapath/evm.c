#include "datapath/evm.h"

#include "modulation/qam.h"

/* A symbol is an outlier if its error is this many standard deviations too large, */
#define OUTLIER_DEVIATIONS 5.0
/* and beyond that by this factor. */
#define HARMLESS_RATIO 2.0

/* One layer's equalised symbols. */
typedef struct equalised_layer {
    ltea_modulation modulation;
    const ltea_cf32 *estimates; /* [data symbol][subcarrier] */
    float *variances;           /* [data symbol][per_row] */
    size_t n_symbols, width, per_row;
    size_t row_step; /* The rows from one data symbol to the next, in both arrays. */
} equalised_layer;

/* Gives each data symbol's mean squared distance from the nearest points. */
static void decision_errors(const equalised_layer *layer, float *errors)
{
    const unsigned axis_bits = layer->modulation / 2;
    for (size_t symbol = 0; symbol < layer->n_symbols; symbol++) {
        const ltea_cf32 *const row = layer->estimates + symbol * layer->row_step * layer->width;
        errors[symbol] = ltea_evm()->slicing_error(&row->re, 2 * layer->width, qam_unit(axis_bits),
                                                   1U << axis_bits) /
                         (float)layer->width;
    }
}

/*
 * On an axis of L levels, 2 apart, noise n that crosses the decision threshold at t = 2 m - 1 has
 * its squared error cut by 4 (n - t). Of the levels, L - m have such a threshold on each side. This
 * gives the mean squared error for noise of deviation `sigma`, and its derivative.
 */
static double expected_error(unsigned n_levels, double sigma, double *slope)
{
    double error = sigma * sigma;
    *slope = 2 * sigma;
    for (unsigned m = 1; m < n_levels && 2 * m - 1 < 5 * sigma; m++) {
        const float x = (float)((2 * m - 1) / sigma);
        const double density = expf(-x * x / 2) / sqrt(2 * M_PI);
        const double weight = 8.0 * (n_levels - m) / n_levels;
        error -= weight * sigma * (density - x * erfcf(x * (float)M_SQRT1_2) / 2);
        *slope -= weight * density;
    }
    return error;
}

/* Inverts that by Newton's method, from below. The curve has a plateau, so a step may at most
 * double the deviation.
 */
static double variance_for_error(ltea_modulation modulation, double error)
{
    const double unit = qam_unit(modulation / 2);
    const double target = error / (2 * unit * unit);
    double sigma = sqrt(target);
    for (int step = 0; step < 12; step++) {
        double slope = 0;
        const double shortfall = target - expected_error(1U << modulation / 2, sigma, &slope);
        if (!(fabs(shortfall) > 0.003 * sigma * slope)) {
            break;
        }
        sigma += LTEA_CLAMP(shortfall / slope, -sigma / 2, sigma);
    }
    return 2 * unit * unit * sigma * sigma;
}

/* The error that just under half of the symbols stay within, so that the other half may be hit. */
static float typical_error(const float *errors, size_t n_symbols)
{
    float sorted[MAX_DATA_SYMBOLS] = {0};
    for (size_t i = 0; i < n_symbols; i++) {
        size_t place = i;
        for (; place > 0 && sorted[place - 1] > errors[i]; place--) {
            sorted[place] = sorted[place - 1];
        }
        sorted[place] = errors[i];
    }
    return sorted[(n_symbols - 1) / 2];
}

/*
 * A symbol must stand out from the others and from its own variance. If all variances are too small
 * alike, the decoder does not mind, and raising only some of them would do harm.
 */
static void doubt_outliers(const equalised_layer *layer, const float *errors)
{
    const double allowance = 1 + OUTLIER_DEVIATIONS / sqrt((double)layer->width);
    const float typical = typical_error(errors, layer->n_symbols);
    for (size_t symbol = 0; symbol < layer->n_symbols; symbol++) {
        if (errors[symbol] <= allowance * typical) {
            continue;
        }
        float *const variances = layer->variances + symbol * layer->row_step * layer->per_row;
        double stated = 0;
        for (size_t k = 0; k < layer->per_row; k++) {
            stated += variances[k] / (double)layer->per_row;
        }
        const double expected = fmax(stated, variance_for_error(layer->modulation, typical));
        const double measured = variance_for_error(layer->modulation, errors[symbol]);
        for (size_t k = 0; measured > HARMLESS_RATIO * allowance * expected && k < layer->per_row;
             k++) {
            variances[k] += (float)(measured - expected);
        }
    }
}

void ltea_measure_errors(const layer_plan *plan, const symbol_array *equalised, bool seeks_bursts,
                         double *evm)
{
    for (size_t i = 0; i < plan->n_codewords; i++) {
        const codeword_plan *const word = &plan->codewords[i];
        double sum = 0;
        for (size_t row = word->first_layer; row < word->first_layer + rows_of(word); row++) {
            const equalised_layer layer = {
                .modulation = word->format.modulation,
                .estimates = equalised->values + row * plan->width,
                .variances = equalised->variances + row * equalised->per_row,
                .n_symbols = plan->n_symbols,
                .width = plan->width,
                .per_row = equalised->per_row,
                .row_step = plan->n_layers,
            };
            float errors[MAX_DATA_SYMBOLS];
            decision_errors(&layer, errors);
            for (size_t symbol = 0; symbol < plan->n_symbols; symbol++) {
                sum += errors[symbol];
            }
            /* On OFDM a few faded subcarriers dominate a symbol's error, and would pass for a
             * burst. */
            if (seeks_bursts && plan->dft_size > 0) {
                doubt_outliers(&layer, errors);
            }
        }
        if (evm != NULL) {
            evm[i] = sqrt(variance_for_error(word->format.modulation,
                                             sum / (double)(rows_of(word) * plan->n_symbols)));
        }
    }
}
