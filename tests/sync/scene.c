#include "sync/scene.h"

#include "dsp/vector.h"
#include "standard/cell.h"

enum {
    MAX_SYMBOL_SAMPLES = 2600 /* An extended symbol at 30.72 MHz. */
};

recording new_recording(size_t fft_size, size_t n_rx, double milliseconds)
{
    const size_t length = (size_t)(milliseconds * 15 * (double)fft_size);
    return (recording){fft_size, n_rx, length, BUFFER(ltea_cf32, n_rx * length)};
}

static double random_within(double limit)
{
    return limit * (random_below(2000001) / 1e6 - 1);
}

station random_station(const recording *air, unsigned cell_id)
{
    const double half_frame = 75 * (double)air->fft_size;
    station sender = {.sfn = random_below(1024)};
    sender.frame_start = half_frame + random_within(0.999 * half_frame);
    sender.offset_hz = random_within(100e3);
    sender.clock_ppm = random_within(100);
    OK(ltea_cell_init(&sender.cell, sizeof sender.cell));
    sender.cell.cell_id = cell_id;
    sender.cell.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    return sender;
}

double subframe_start(const recording *air, const station *sender, long subframe)
{
    return sender->frame_start +
           (double)subframe * 15 * (double)air->fft_size * (1 + sender->clock_ppm * 1e-6);
}

static void add_data(const station *sender, unsigned number, unsigned n_symbols, ltea_cf32 *grid)
{
    const ltea_cell *const cell = &sender->cell;
    const ltea_numerology carrier = numerology(cell->bandwidth, cell->cyclic_prefix);
    const float level = 1 / sqrtf(2.0F * (float)cell->n_ports);
    uint8_t bits[LTEA_MAX_SYMBOLS * LTEA_MAX_SUBCARRIERS];
    ltea_random *random = NULL;
    OK(ltea_random_create(cell->cell_id, number, &random));
    OK(ltea_random_bytes(random, bits, carrier.n_elements));
    ltea_random_destroy(random);
    for (size_t i = 0; i < (size_t)n_symbols * carrier.n_subcarriers; i++) {
        bool is_free = true;
        for (size_t port = 0; port < cell->n_ports; port++) {
            is_free = is_free && cf_power(grid[port * carrier.n_elements + i]) == 0;
        }
        for (size_t port = 0; is_free && port < cell->n_ports; port++) {
            const unsigned pair = (unsigned)bits[i] >> 2 * port;
            grid[port * carrier.n_elements + i] =
                (ltea_cf32){pair & 1 ? level : -level, pair & 2 ? level : -level};
        }
    }
}

void sent_grid(const station *sender, long subframe, ltea_cf32 *grid)
{
    const ltea_cell *const cell = &sender->cell;
    const unsigned number = (unsigned)((10 * (long)sender->sfn + subframe + 10240) % 10240);
    const size_t n_grid =
        cell->n_ports * numerology(cell->bandwidth, cell->cyclic_prefix).n_elements;
    unsigned n_symbols = 0;
    memset(grid, 0, n_grid * sizeof *grid);
    OK(ltea_cell_symbols(cell, number % 10, &n_symbols));
    if (n_symbols == 0) {
        return;
    }
    OK(ltea_crs_map(cell, number % 10, grid, n_grid));
    OK(ltea_sync_map(cell, number % 10, grid, n_grid));
    if (number % 10 == 0 && !sender->lacks_pbch) {
        OK(ltea_pbch_map(cell, number / 10, sender->spare, 0, grid, n_grid));
    }
    if (!sender->idle) {
        add_data(sender, number, n_symbols, grid);
    }
}

/* One symbol at one antenna. `time` is that of out[0] after the prefix, in the sender's samples. */
typedef struct symbol_span {
    double time, step;
    ltea_cf32 *out;
    size_t count;
} symbol_span;

/* Horner's rule over the subcarriers, for all of the symbol's samples at once. */
static void evaluate(const ltea_cf32 *row, size_t width, double fft_size, symbol_span span)
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    ltea_cf32 ones[MAX_SYMBOL_SAMPLES];
    ltea_cf32 turn[MAX_SYMBOL_SAMPLES];
    vector->chirp(0, 0, 0, ones, span.count);
    vector->chirp(phase_from_turns(span.time / fft_size), phase_from_turns(span.step / fft_size), 0,
                  turn, span.count);
    memset(span.out, 0, span.count * sizeof *span.out);
    for (size_t k = width; k-- > 0;) {
        vector->multiply(span.out, turn, span.out, span.count);
        if (k == width / 2 - 1) { /* The DC subcarrier is empty. */
            vector->multiply(span.out, turn, span.out, span.count);
        }
        vector->accumulate(ones, row[k], span.out, span.count);
    }
    const double lowest = -(double)width / 2 / fft_size;
    vector->chirp(phase_from_turns(lowest * span.time), phase_from_turns(lowest * span.step), 0,
                  turn, span.count);
    vector->multiply(span.out, turn, span.out, span.count);
}

/* Each pair of a port and an antenna has its own phases on the two paths. */
static void make_channel(const station *sender, const ltea_numerology *carrier, size_t rx,
                         ltea_cf32 channel[LTEA_MAX_PORTS][LTEA_MAX_SUBCARRIERS])
{
    const double gain = pow(10, sender->power_db / 20) /
                        sqrt(carrier->fft_size * (1 + sender->echo * sender->echo));
    for (size_t port = 0; port < sender->cell.n_ports; port++) {
        const double phase = 0.37 * (double)((port + 1) * (rx + 2) * (sender->cell.cell_id + 1));
        for (size_t k = 0; k < carrier->n_subcarriers; k++) {
            channel[port][k] = narrow(
                gain * (turns(phase) + sender->echo * turns(3 * phase - 0.0225 * (double)k)));
        }
    }
}

static void add_symbol(recording *air, const station *sender, const ltea_numerology *carrier,
                       double body, unsigned prefix, const ltea_cf32 *row, size_t rx)
{
    const double stretch = 1 + sender->clock_ppm * 1e-6;
    const double first = fmax(ceil(body - prefix * stretch), 0);
    const double end = fmin(ceil(body + carrier->fft_size * stretch), (double)air->length);
    if (first >= end) {
        return;
    }
    ltea_cf32 wave[MAX_SYMBOL_SAMPLES];
    ltea_cf32 mixer[MAX_SYMBOL_SAMPLES];
    const size_t count = (size_t)(end - first);
    evaluate(row, carrier->n_subcarriers, carrier->fft_size,
             (symbol_span){(first - body) / stretch, 1 / stretch, wave, count});
    const double seconds = first / carrier->sample_rate_hz;
    const double change_hz = sender->drift_hz_per_s * seconds;
    ltea_vector()->chirp(
        phase_from_turns((sender->offset_hz + change_hz / 2) * seconds),
        phase_from_turns((sender->offset_hz + change_hz) / carrier->sample_rate_hz), 0, mixer,
        count);
    ltea_vector()->multiply_add(wave, mixer, air->samples + rx * air->length + (size_t)first,
                                count);
}

void add_station(recording *air, const station *sender)
{
    static ltea_cf32 grid[LTEA_MAX_PORTS * LTEA_MAX_SYMBOLS * LTEA_MAX_SUBCARRIERS];
    ltea_cf32 channel[LTEA_MAX_PORTS][LTEA_MAX_SUBCARRIERS];
    ltea_numerology carrier;
    OK(ltea_carrier(sender->cell.bandwidth, sender->cell.cyclic_prefix, air->fft_size, &carrier));
    const size_t width = carrier.n_subcarriers;
    const long first = -1 - (long)(sender->frame_start / (double)carrier.n_samples);
    for (size_t rx = 0; rx < air->n_rx; rx++) {
        make_channel(sender, &carrier, rx, channel);
        for (long i = first; subframe_start(air, sender, i) < (double)air->length; i++) {
            sent_grid(sender, i, grid);
            for (unsigned symbol = 0; symbol < carrier.n_symbols; symbol++) {
                ltea_cf32 row[LTEA_MAX_SUBCARRIERS];
                memset(row, 0, width * sizeof *row);
                for (size_t port = 0; port < sender->cell.n_ports; port++) {
                    ltea_vector()->multiply_add(grid + port * carrier.n_elements + symbol * width,
                                                channel[port], row, width);
                }
                const double body =
                    subframe_start(air, sender, i) +
                    (double)symbol_start(&carrier, symbol) * (1 + sender->clock_ppm * 1e-6);
                add_symbol(air, sender, &carrier, body, prefix_length(&carrier, symbol), row, rx);
            }
        }
    }
}

void add_noise(recording *air, double power_db)
{
    OK(ltea_random_add_noise(test_random, from_db(power_db), air->samples,
                             air->n_rx * air->length));
}
