#include "pucch/flatten.h"

#include "base/check.h"
#include "dsp/vector.h"

/* The delays that are tried, which cover a timing error of +-2 us, and their prior probability. */
static const struct {
    double delay_ns, probability;
} delays[] = {{0, 0.6}, {1100, 0.15}, {-1100, 0.1}, {2200, 0.075}, {-2200, 0.075}};

/* The merged DMRS of every block, `[port][slot][rx]`. */
typedef struct pilot_rows {
    ltea_cf32 at[MAX_PORTS][LTEA_SLOTS][LTEA_MAX_RX][WIDTH];
} pilot_rows;

/* Gives the frequency response of one path, with an energy of 1. */
static void path_at(double delay_ns, ltea_cf32 *response)
{
    ltea_vector()->chirp(0, phase_from_turns(-delay_ns / LTEA_SYMBOL_NS), 0, response, WIDTH);
    ltea_vector()->scale(response, 1 / sqrtf(WIDTH), response, WIDTH);
}

/* Returns the index of the maximum a posteriori (MAP) delay. */
static size_t choose_delay(const subframe_view *view, const pilot_rows *pilots)
{
    const ltea_pucch_config *const config = &view->setup->config;
    size_t best = 0;
    double best_score = -INFINITY;
    for (size_t d = 0; d < LTEA_COUNT(delays); d++) {
        ltea_cf32 path[WIDTH];
        path_at(delays[d].delay_ns, path);
        double score = log(delays[d].probability);
        for (size_t rx = 0; rx < config->n_rx; rx++) {
            for (size_t i = 0; i < config->n_tx * LTEA_SLOTS; i++) {
                const ltea_cf32 *const row = pilots->at[i / LTEA_SLOTS][i % LTEA_SLOTS][rx];
                score += cf_power(ltea_vector()->dot(row, path, WIDTH)) / view->noise_variance;
            }
        }
        if (score > best_score) {
            best_score = score;
            best = d;
        }
    }
    return best;
}

/* Other users' DMRS, and those of our other port, are orthogonal to ours only at zero delay. */
static void collect_pilots(const subframe_view *view, neighbour_treatment treatment,
                           pilot_rows *pilots)
{
    for (size_t i = 0; i < view->setup->config.n_tx * LTEA_SLOTS; i++) {
        const slot_observation *const slot = &view->slots[i / LTEA_SLOTS][i % LTEA_SLOTS];
        ltea_cf32(*const rows)[WIDTH] = pilots->at[i / LTEA_SLOTS][i % LTEA_SLOTS];
        for (size_t rx = 0; rx < slot->rows->n_rx; rx++) {
            memcpy(rows[rx], slot->rows->at[rx][PILOT_ROW], sizeof *rows);
        }
        if (treatment != NEIGHBOURS_IGNORED && slot->users->is_shared) {
            ltea_pucch_cancel(view->prior, slot->users->powers, view->noise_variance, rows,
                              slot->rows->n_rx);
        }
    }
}

/* Matches one branch's slot to `path`. Row 0 is the DMRS, and the others the data's inverse DFT. */
static void flatten_branch(const pucch_setup *setup, const ltea_cf32 *path, const ltea_cf32 *pilots,
                           const ltea_cf32 *data, split_row rows[MAX_ROWS])
{
    const struct ltea_vector_kernels *const vector = ltea_vector();
    ltea_cf32 matched[WIDTH];
    vector->multiply_conj(data, path, matched, WIDTH);
    for (size_t row = 0; row <= WIDTH; row++) {
        const ltea_cf32 value =
            row == 0 ? vector->dot(pilots, path, WIDTH)
                     : vector->dot(matched, setup->ramps[(WIDTH + 1 - row) % WIDTH], WIDTH);
        rows[row].re[0] = value.re;
        rows[row].im[0] = value.im;
    }
}

void ltea_pucch_flatten(const subframe_view *view, neighbour_treatment treatment, modal_rows *modes)
{
    const ltea_pucch_config *const config = &view->setup->config;
    LTEA_ASSERT(view->plan->family == FAMILY_3);
    pilot_rows pilots;
    collect_pilots(view, treatment, &pilots);
    const size_t chosen = choose_delay(view, &pilots);
    path_at(delays[chosen].delay_ns, modes->first_mode);
    modes->probability = delays[chosen].probability;
    modes->n_branches = count_branches(view->setup);
    modes->n_modes = 1;
    for (size_t mode = 0; mode < WIDTH; mode++) {
        modes->noises[0][mode] = modes->noises[1][mode] = view->noise_variance;
    }
    for (size_t port = 0; port < config->n_tx; port++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            for (size_t rx = 0; rx < config->n_rx; rx++) {
                flatten_branch(view->setup, modes->first_mode, pilots.at[port][slot][rx],
                               view->slots[port][slot].rows->at[rx][DATA_ROW],
                               modes->at[rx * config->n_tx + port][slot]);
            }
        }
    }
}
