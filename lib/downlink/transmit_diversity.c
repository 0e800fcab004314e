#include "downlink/transmit_diversity.h"

#include "base/check.h"
#include "base/scalar.h"
#include "dsp/mmse.h"
#include "dsp/vector.h"

enum {
    BATCH = 64 /* The pairs, or with one port the symbols, that are equalised together. */
};

/* Gives the port that sends a pair's symbols as they are, and the one that sends their conjugates.
 */
static void choose_ports(const diversity_elements *elements, size_t pair, size_t ports[2])
{
    ports[0] = elements->n_ports < 4                  ? 0
               : elements->switching == PORTS_IN_TURN ? pair % 2
                                                      : elements->switching == PORTS_1_AND_3;
    ports[1] = ports[0] + elements->n_ports / 2;
}

static void add_to(ltea_cf32 *element, ltea_cf32 value, float gain)
{
    *element = cf_add(*element, cf_scale(value, gain));
}

void ltea_diversity_add(const diversity_elements *elements, const ltea_cf32 *symbols,
                        size_t n_elements, ltea_cf32 *grid)
{
    const uint16_t *const places = elements->places;
    for (size_t i = 0; elements->n_ports == 1 && i < elements->count; i++) {
        add_to(grid + places[i], symbols[i], elements->gain);
    }
    const float gain = elements->gain * (float)M_SQRT1_2;
    for (size_t i = 0; elements->n_ports > 1 && i < elements->count; i += 2) {
        size_t ports[2];
        choose_ports(elements, i / 2, ports);
        add_to(grid + ports[0] * n_elements + places[i], symbols[i], gain);
        add_to(grid + ports[0] * n_elements + places[i + 1], symbols[i + 1], gain);
        add_to(grid + ports[1] * n_elements + places[i], cf_conj(symbols[i + 1]), -gain);
        add_to(grid + ports[1] * n_elements + places[i + 1], cf_conj(symbols[i]), gain);
    }
}

/* The arrays of an MMSE problem with up to BATCH columns. */
typedef struct batch {
    ltea_cf32 received[2 * LTEA_MAX_RX * BATCH];
    ltea_cf32 channel[2 * LTEA_MAX_RX * 2 * BATCH];
} batch;

static void gather_single(const diversity_elements *elements, const downlink_view *view,
                          size_t first, size_t n, batch *out)
{
    for (size_t rx = 0; rx < view->seen.n_rx; rx++) {
        for (size_t i = 0; i < n; i++) {
            const size_t place = elements->places[first + i];
            out->received[rx * n + i] = grid_of(view, rx)[place];
            out->channel[rx * n + i] = cf_scale(channel_of(view, rx, 0)[place], elements->gain);
        }
    }
}

/*
 * With the channels a and b of the two ports, a pair (x0, x1) gives y0 = a0 x0 - b0 conj(x1) and
 * conj(y1) = conj(b1) x0 + conj(a1) conj(x1). That is a linear system in x0 and conj(x1).
 */
static void gather_pairs(const diversity_elements *elements, const downlink_view *view,
                         size_t first, size_t n, batch *out)
{
    const float gain = elements->gain * (float)M_SQRT1_2;
    for (size_t rx = 0; rx < view->seen.n_rx; rx++) {
        ltea_cf32 *const received = out->received + 2 * rx * n;
        ltea_cf32 *const channel = out->channel + 4 * rx * n;
        for (size_t i = 0; i < n; i++) {
            const uint16_t *const places = elements->places + 2 * (first + i);
            size_t ports[2];
            choose_ports(elements, first + i, ports);
            const ltea_cf32 *const a = channel_of(view, rx, ports[0]);
            const ltea_cf32 *const b = channel_of(view, rx, ports[1]);
            received[i] = grid_of(view, rx)[places[0]];
            received[n + i] = cf_conj(grid_of(view, rx)[places[1]]);
            channel[i] = cf_scale(a[places[0]], gain);
            channel[n + i] = cf_scale(b[places[0]], -gain);
            channel[2 * n + i] = cf_scale(cf_conj(b[places[1]]), gain);
            channel[3 * n + i] = cf_scale(cf_conj(a[places[1]]), gain);
        }
    }
}

ltea_status ltea_diversity_combine(const diversity_elements *elements, const downlink_view *view,
                                   ltea_cf32 *estimates, float *variances)
{
    const size_t width = elements->n_ports > 1 ? 2 : 1; /* The symbols of one column. */
    const size_t n_columns = elements->count / width;
    const size_t n_rows = width * view->seen.n_rx;
    const float noise =
        view->seen.noise_variance + elements->gain * elements->gain * view->seen.channel_error;
    for (size_t first = 0; first < n_columns; first += BATCH) {
        const size_t n = LTEA_MIN(n_columns - first, BATCH);
        batch in;
        ltea_cf32 solved[2 * BATCH];
        float errors[2 * BATCH];
        (width == 2 ? gather_pairs : gather_single)(elements, view, first, n, &in);
        LTEA_REQUIRE_ELSE(
            LTEA_ERROR_SIGNAL,
            ltea_vector()->peak(in.received, n_rows * n) <= LTEA_MAX_AMPLITUDE &&
                ltea_vector()->peak(in.channel, n_rows * width * n) <= LTEA_MAX_AMPLITUDE,
            "the observation's grid or channel has a value that is NaN or beyond 1e15");
        ltea_mmse()->solve(&(mmse_problem){
            .shape = {FILTER_MMSE, LTEA_WAVEFORM_OFDM, (unsigned)n_rows, (unsigned)width, n, noise},
            .channel = in.channel,
            .received = in.received,
            .estimates = solved,
            .variances = errors});
        for (size_t i = 0; i < n; i++) {
            for (size_t k = 0; k < width; k++) {
                estimates[width * (first + i) + k] = k == 0 ? solved[i] : cf_conj(solved[n + i]);
                variances[width * (first + i) + k] = errors[k * n + i];
            }
        }
    }
    return LTEA_OK;
}
