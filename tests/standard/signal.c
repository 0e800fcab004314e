#include "standard/signal.h"

/* Float rounding stays far below this at every kernel level, and any wrong step far above it. */
static const double tolerance = 1e-4;

expected_signal empty_signal(ltea_bandwidth bandwidth, ltea_cyclic_prefix cyclic_prefix,
                             unsigned n_ports)
{
    const ltea_numerology carrier = numerology(bandwidth, cyclic_prefix);
    return (expected_signal){carrier, n_ports, BUFFER(double complex, n_ports *carrier.n_elements)};
}

double complex *element(const expected_signal *signal, size_t port, size_t l, size_t k)
{
    return signal->grid + port * signal->carrier.n_elements + l * signal->carrier.n_subcarriers + k;
}

void expect_grid(const expected_signal *signal, const ltea_cf32 *grid)
{
    const ltea_numerology *const carrier = &signal->carrier;
    for (size_t i = 0; i < signal->n_ports * carrier->n_elements; i++) {
        EXPECT_THAT(squared(widen(grid[i]) - signal->grid[i]) < tolerance * tolerance,
                    "port %zu, symbol %zu, subcarrier %zu is %g%+gj, not %g%+gj",
                    i / carrier->n_elements, i % carrier->n_elements / carrier->n_subcarriers,
                    i % carrier->n_subcarriers, (double)grid[i].re, (double)grid[i].im,
                    creal(signal->grid[i]), cimag(signal->grid[i]));
    }
}

/* One sample of symbol l. `time` counts useful symbol lengths from the end of the cyclic prefix. */
static double complex baseband(const expected_signal *signal, size_t port, size_t l, double time)
{
    const size_t width = signal->carrier.n_subcarriers;
    double complex sum = 0;
    for (size_t k = 0; k < width; k++) {
        const double complex value = *element(signal, port, l, k);
        sum += value == 0 ? 0 : value * turns(((double)k - (double)width / 2 + 0.5) * time);
    }
    return sum / sqrt(signal->carrier.fft_size);
}

void expect_baseband(const expected_signal *signal, const ltea_cf32 *samples)
{
    const size_t size = signal->carrier.fft_size;
    const size_t n_symbols = signal->carrier.n_symbols;
    for (size_t port = 0; port < signal->n_ports; port++) {
        for (size_t l = 0; l < n_symbols; l++) {
            /* Table 5.6-1, which is for 2048 points. */
            const size_t prefix = (n_symbols == 12 ? 512 : l % 7 == 0 ? 160 : 144) * size / 2048;
            const size_t probes[] = {0, prefix + random_below((unsigned)size), prefix + size - 1};
            for (size_t i = 0; i < COUNT(probes); i++) {
                const double time = ((double)probes[i] - (double)prefix) / (double)size;
                EXPECT_NEAR(widen(samples[probes[i]]), baseband(signal, port, l, time), tolerance);
            }
            samples += prefix + size;
        }
    }
}

void scramble(uint32_t c_init, uint8_t *bits, size_t n_bits)
{
    uint8_t *const c = BUFFER(uint8_t, n_bits);
    OK(ltea_gold_sequence(c_init, c, n_bits));
    for (size_t i = 0; i < n_bits; i++) {
        bits[i] ^= c[i];
    }
}

double complex dft_output(const double complex *input, size_t length, size_t k)
{
    const double complex step = turns(-(double)k / (double)length);
    double complex sum = 0;
    for (size_t i = length; i-- > 0;) {
        sum = sum * step + input[i];
    }
    return sum / sqrt((double)length);
}
