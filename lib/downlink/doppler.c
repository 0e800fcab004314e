#include "downlink/doppler.h"

#include "base/check.h"
#include "base/scalar.h"
#include "dsp/linalg.h"

static const double dopplers_hz[N_DOPPLERS] = {0, 15, 35, 70, 130, 220, 350, 600, 900};

/* A mode that is weaker than this is lost in rounding. */
#define LEAST_EIGENVALUE 1e-9
/* CRS symbols are a quarter of a millisecond apart on average, which limits the offset. */
#define MAX_OFFSET_HZ 2000.0
#define OFFSET_STEP_HZ 125.0
/* The prior of the frequency offset is a Cauchy distribution of this half-width. */
#define USUAL_OFFSET_HZ 300.0
/* The log-likelihood that each step in Doppler spread must gain, and a frequency offset too. */
#define DOPPLER_PENALTY 0.5
#define OFFSET_PENALTY 3.0
/*
 * The search picks the delays where noise happens to be strong. A path's power is what exceeds this
 * many times the noise.
 */
#define SELECTION_BIAS 1.5
/*
 * Ports 2 and 3 have only two CRS symbols, so too high a Doppler spread bends their channel. In a
 * cell that has them, changes below this share of the strongest path do not count as fading: a
 * clock error or phase noise causes as much.
 */
#define RADIO_FLOOR 1e-3

/* The time of a symbol in seconds, from the first. */
static double symbol_time(const ltea_numerology *carrier, unsigned symbol)
{
    return (double)(symbol_start(carrier, symbol) - symbol_start(carrier, 0)) /
           carrier->sample_rate_hz;
}

/* `correlations` is `[symbol][row]`, and `symbols` says where the rows are. */
static ltea_status find_modes(double correlations[][MAX_PORT_ROWS], const unsigned *symbols,
                              size_t n_rows, fading_modes *modes)
{
    double complex vectors[MAX_PORT_ROWS * MAX_PORT_ROWS];
    for (size_t i = 0; i < n_rows * n_rows; i++) {
        vectors[i] = correlations[symbols[i / n_rows]][i % n_rows];
    }
    LTEA_TRY(ltea_eigen(n_rows, vectors, modes->eigenvalues));
    for (size_t mode = 0; mode < n_rows; mode++) {
        const double eigenvalue = modes->eigenvalues[mode];
        modes->eigenvalues[mode] = eigenvalue > LEAST_EIGENVALUE ? eigenvalue : 0;
        for (size_t row = 0; row < n_rows; row++) {
            modes->vectors[mode][row] = (float)creal(vectors[mode * n_rows + row]);
        }
        for (size_t symbol = 0; eigenvalue > LEAST_EIGENVALUE && symbol < MAX_SYMBOLS; symbol++) {
            double sum = 0;
            for (size_t row = 0; row < n_rows; row++) {
                sum += correlations[symbol][row] * creal(vectors[mode * n_rows + row]);
            }
            modes->shapes[symbol][mode] = (float)(sum / eigenvalue);
        }
    }
    return LTEA_OK;
}

static ltea_status tabulate_pair(ltea_cyclic_prefix prefix, unsigned pair, mode_tables *tables)
{
    const ltea_cell cell = {.cyclic_prefix = prefix};
    ltea_numerology carrier;
    LTEA_TRY(ltea_carrier(LTEA_BANDWIDTH_1_4_MHZ, prefix, 0, &carrier));
    unsigned symbols[MAX_PORT_ROWS];
    size_t n_rows = 0;
    for (unsigned symbol = 0; symbol < carrier.n_symbols; symbol++) {
        if (crs_offset(&cell, 2 * pair, symbol) != NO_CRS) {
            symbols[n_rows++] = symbol;
        }
    }
    for (size_t doppler = 0; doppler < N_DOPPLERS; doppler++) {
        double correlations[MAX_SYMBOLS][MAX_PORT_ROWS] = {{0}};
        for (unsigned symbol = 0; symbol < carrier.n_symbols; symbol++) {
            for (size_t row = 0; row < n_rows; row++) {
                const double lag =
                    symbol_time(&carrier, symbol) - symbol_time(&carrier, symbols[row]);
                correlations[symbol][row] = j0(2 * M_PI * dopplers_hz[doppler] * lag);
            }
        }
        for (size_t count = 1; count <= n_rows; count++) {
            LTEA_TRY(find_modes(correlations, symbols, count,
                                &tables->modes[prefix][pair][count - 1][doppler]));
        }
    }
    return LTEA_OK;
}

ltea_status ltea_tabulate_modes(mode_tables *tables)
{
    for (unsigned pair = 0; pair < N_PORT_PAIRS; pair++) {
        LTEA_TRY(tabulate_pair(LTEA_CP_NORMAL, pair, tables));
        LTEA_TRY(tabulate_pair(LTEA_CP_EXTENDED, pair, tables));
    }
    return LTEA_OK;
}

/* What one pair of ports shows of the motion. A link is one port on one live antenna. */
typedef struct pair_evidence {
    size_t n_rows;
    double n_links;
    double times[MAX_PORT_ROWS];
    const fading_modes *modes; /* [Doppler] */
    /* [path][row][earlier or same row]: the products of coordinates, summed over the links. */
    ltea_cf32 products[MAX_FOUND][MAX_PORT_ROWS][MAX_PORT_ROWS];
} pair_evidence;

typedef struct evidence {
    size_t n_pairs, n_paths;
    pair_evidence pairs[N_PORT_PAIRS];
} evidence;

static void gather_pair(const crs_pilots *pilots, const crs_paths *paths, size_t first_port,
                        pair_evidence *pair)
{
    const size_t n_rx = pilots->n_rx;
    const size_t n_ports = LTEA_MIN(pilots->frame.cell.n_ports, 2U);
    const size_t first_row = pilots->first_row[first_port];
    pair->n_rows = rows_of_port(pilots, first_port);
    pair->n_links = (double)(n_ports * (n_rx - paths->search.n_silent));
    for (size_t row = 0; row < pair->n_rows; row++) {
        pair->times[row] = symbol_time(&pilots->frame.carrier, pilots->symbols[first_row + row]);
    }
    for (size_t path = 0; path < paths->search.n_found; path++) {
        memset(pair->products[path], 0, sizeof pair->products[path]);
        for (size_t link = 0; link < n_ports * n_rx; link++) {
            const ltea_cf32 *const values = paths->coordinates[path] + link % n_rx +
                                            (first_row + link / n_rx * pair->n_rows) * n_rx;
            for (size_t row = 0; row < pair->n_rows; row++) {
                for (size_t other = 0; other <= row; other++) {
                    ltea_cf32 *const sum = &pair->products[path][row][other];
                    *sum = cf_add(*sum, cf_mul_conj(values[row * n_rx], values[other * n_rx]));
                }
            }
        }
    }
}

/* A first estimate of a path's power, which assumes nothing about its motion. */
static double incoherent_snr(const evidence *seen, size_t path)
{
    double energy = 0;
    double count = 0;
    for (const pair_evidence *pair = seen->pairs; pair < seen->pairs + seen->n_pairs; pair++) {
        for (size_t row = 0; row < pair->n_rows; row++) {
            energy += pair->products[path][row][row].re;
            count += pair->n_links;
        }
    }
    return LTEA_MAX(energy / count - 1, 0);
}

/* The log-likelihood of an offset f without fading is the sum of Re(product exp(-j 2 pi f lag)). */
typedef struct lag_term {
    double lag;
    ltea_cf32 product;
} lag_term;

static size_t list_lags(const evidence *seen, const double *snr, lag_term *terms)
{
    size_t n_terms = 0;
    for (const pair_evidence *pair = seen->pairs; pair < seen->pairs + seen->n_pairs; pair++) {
        for (size_t row = 1; row < pair->n_rows; row++) {
            for (size_t other = 0; other < row; other++) {
                ltea_cf32 sum = {0, 0};
                for (size_t path = 0; path < seen->n_paths; path++) {
                    const double weight = 2 * snr[path] / ((double)pair->n_rows * snr[path] + 1);
                    sum = cf_add(sum, cf_scale(pair->products[path][row][other], (float)weight));
                }
                terms[n_terms++] = (lag_term){pair->times[row] - pair->times[other], sum};
            }
        }
    }
    return n_terms;
}

/* Takes the most probable offset on a coarse grid, and refines it by Newton's method. */
static double measure_offset(const evidence *seen, const double *snr)
{
    lag_term terms[N_PORT_PAIRS * MAX_PORT_ROWS * MAX_PORT_ROWS / 2];
    const size_t n_terms = list_lags(seen, snr, terms);
    ltea_cf32 turned[LTEA_COUNT(terms)];
    ltea_cf32 steps[LTEA_COUNT(terms)];
    for (size_t i = 0; i < n_terms; i++) {
        turned[i] = cf_mul(terms[i].product, cf_from_turns(MAX_OFFSET_HZ * terms[i].lag));
        steps[i] = cf_from_turns(-OFFSET_STEP_HZ * terms[i].lag);
    }
    double best_hz = 0;
    double best = -INFINITY;
    for (int point = 0; point <= (int)(2 * MAX_OFFSET_HZ / OFFSET_STEP_HZ); point++) {
        const double hz = point * OFFSET_STEP_HZ - MAX_OFFSET_HZ;
        double score = -natural_log((float)(1 + hz * hz / (USUAL_OFFSET_HZ * USUAL_OFFSET_HZ)));
        for (size_t i = 0; i < n_terms; i++) {
            score += turned[i].re;
            turned[i] = cf_mul(turned[i], steps[i]);
        }
        best_hz = score > best ? hz : best_hz;
        best = LTEA_MAX(score, best);
    }
    for (int iteration = 0; iteration < 2; iteration++) {
        double slope = 0;
        double curvature = 0;
        for (size_t i = 0; i < n_terms; i++) {
            const double radians = 2 * M_PI * terms[i].lag;
            const ltea_cf32 term = cf_mul(terms[i].product, cf_from_turns(-best_hz * terms[i].lag));
            slope += radians * term.im;
            curvature += radians * radians * term.re;
        }
        best_hz +=
            curvature > 0 ? LTEA_CLAMP(slope / curvature, -OFFSET_STEP_HZ, OFFSET_STEP_HZ) : 0;
    }
    return best_hz;
}

enum {
    N_PRODUCTS = MAX_PORT_ROWS * (MAX_PORT_ROWS + 1) / 2
};

/* A pair's products without a frequency offset. Only their real parts matter then. */
typedef double still_products[MAX_FOUND][N_PRODUCTS];

static void remove_offset(const pair_evidence *pair, size_t n_paths, double offset_hz,
                          still_products still)
{
    for (size_t row = 0, i = 0; row < pair->n_rows; row++) {
        for (size_t other = 0; other <= row; other++, i++) {
            const double angle = 2 * M_PI * offset_hz * (pair->times[row] - pair->times[other]);
            const double complex turn = (other < row ? 2 : 1) * cexp(I * angle);
            for (size_t path = 0; path < n_paths; path++) {
                const ltea_cf32 product = pair->products[path][row][other];
                still[path][i] = product.re * creal(turn) + product.im * cimag(turn);
            }
        }
    }
}

/* A path's energy in one mode, summed over the links. */
static double mode_energy(const float *vector, size_t n_rows, const double *products)
{
    double energy = 0;
    for (size_t row = 0; row < n_rows; row++) {
        double sum = 0;
        for (size_t other = 0; other <= row; other++) {
            sum += vector[other] * *products++;
        }
        energy += vector[row] * sum;
    }
    return energy;
}

static double log_likelihood(const evidence *seen, still_products *still, const double *snr,
                             size_t doppler)
{
    double noise = 1;
    for (size_t path = 0; seen->n_pairs > 1 && path < seen->n_paths; path++) {
        noise = LTEA_MAX(noise, RADIO_FLOOR * snr[path]);
    }
    double sum = 0;
    for (size_t p = 0; p < seen->n_pairs; p++) {
        const pair_evidence *const pair = &seen->pairs[p];
        const fading_modes *const modes = &pair->modes[doppler];
        for (size_t path = 0; path < seen->n_paths; path++) {
            double determinant = 1;
            for (size_t mode = 0; mode < pair->n_rows; mode++) {
                const double variance = snr[path] * modes->eigenvalues[mode] + noise;
                sum -= mode_energy(modes->vectors[mode], pair->n_rows, still[p][path]) / variance;
                determinant *= variance;
            }
            sum -= pair->n_links * log(determinant);
        }
    }
    return sum;
}

/* One step of Fisher scoring, which listens to each mode as far as it can hold the signal. */
static double coherent_snr(const evidence *seen, still_products *still, size_t doppler, size_t path,
                           double snr)
{
    double excess = 0;
    double expected = 0;
    for (size_t p = 0; p < seen->n_pairs; p++) {
        const pair_evidence *const pair = &seen->pairs[p];
        const fading_modes *const modes = &pair->modes[doppler];
        for (size_t mode = 0; mode < pair->n_rows; mode++) {
            const double eigenvalue = modes->eigenvalues[mode];
            const double weight = eigenvalue / ((snr * eigenvalue + 1) * (snr * eigenvalue + 1));
            const double energy = mode_energy(modes->vectors[mode], pair->n_rows, still[p][path]);
            excess += weight * (energy - SELECTION_BIAS * pair->n_links);
            expected += weight * eigenvalue * pair->n_links;
        }
    }
    return LTEA_MAX(excess / expected, 0);
}

/* Returns the index of the Doppler spread, and sets `followed_hz` and the final powers. */
static size_t choose_motion(const evidence *seen, crs_motion *motion)
{
    still_products still[2][N_PORT_PAIRS];
    size_t best_doppler = 0;
    size_t best_follows = 0;
    double best = -INFINITY;
    for (size_t follows = 0; follows < 2; follows++) {
        for (size_t p = 0; p < seen->n_pairs; p++) {
            remove_offset(&seen->pairs[p], seen->n_paths, follows ? motion->measured_hz : 0,
                          still[follows][p]);
        }
        for (size_t doppler = 0; doppler < N_DOPPLERS; doppler++) {
            const double score = log_likelihood(seen, still[follows], motion->snr, doppler) -
                                 DOPPLER_PENALTY * (double)doppler -
                                 OFFSET_PENALTY * (double)follows;
            if (score > best) {
                best = score;
                best_doppler = doppler;
                best_follows = follows;
            }
        }
    }
    motion->followed_hz = best_follows ? motion->measured_hz : 0;
    for (size_t path = 0; path < seen->n_paths; path++) {
        motion->snr[path] =
            coherent_snr(seen, still[best_follows], best_doppler, path, motion->snr[path]);
    }
    return best_doppler;
}

void ltea_measure_motion(const mode_tables *tables, const crs_pilots *pilots,
                         const crs_paths *paths, crs_motion *motion)
{
    const cell_subframe *const frame = &pilots->frame;
    evidence seen;
    seen.n_pairs = divide_up(frame->cell.n_ports, 2);
    seen.n_paths = paths->search.n_found;
    for (size_t p = 0; p < seen.n_pairs; p++) {
        gather_pair(pilots, paths, 2 * p, &seen.pairs[p]);
        seen.pairs[p].modes = tables->modes[frame->cell.cyclic_prefix][p][seen.pairs[p].n_rows - 1];
    }
    for (size_t path = 0; path < seen.n_paths; path++) {
        motion->snr[path] = incoherent_snr(&seen, path);
    }
    motion->measured_hz = measure_offset(&seen, motion->snr);
    const size_t doppler = choose_motion(&seen, motion);
    motion->doppler_hz = dopplers_hz[doppler];
    for (size_t p = 0; p < seen.n_pairs; p++) {
        motion->modes[p] = &seen.pairs[p].modes[doppler];
    }
    for (unsigned symbol = 0; symbol < frame->n_symbols; symbol++) {
        motion->turns[symbol] =
            cf_from_turns(motion->followed_hz * symbol_time(&frame->carrier, symbol));
    }
}
