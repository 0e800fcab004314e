/*
 * Coherent detection of the SSS, with the PSS as its pilot. The SSS lies at one of four distances
 * before the PSS, by duplex mode and prefix. At each, it is multiplied by the conjugate channel and
 * summed over the antennas and over every other half-frame. What is left of the frequency offset
 * turns all those terms alike, so the magnitude of the correlation with each sequence decides.
 */
#include "ue/sss_search.h"

#include "dsp/vector.h"

enum {
    N_LAYOUTS = 4, /* 2 * duplex + cyclic_prefix */
    /* The channel is the PSS's mean over this many subcarriers to either side: good to 3 us. */
    SMOOTHING_REACH = 4
};

/*
 * In noise a score is about exponential with a mean of 1, so one peak in 20 passes this with one of
 * its 1344 hypotheses. That costs only time, as the CRS and the MIB must agree.
 */
#define MIN_SCORE 10.0

void ltea_sss_search_prepare(sss_search *self)
{
    for (unsigned cell_id = 0; cell_id < N_CELL_IDS; cell_id++) {
        ltea_sss_values(cell_id, 0, self->sequences[cell_id]);
        ltea_sss_values(cell_id, 1, self->sequences[cell_id] + LTEA_SYNC_LENGTH);
    }
}

/* The candidate's start is that of the peak's first half-frame, which may be subframe 5. */
static cell_candidate assume_layout(const centre *signal, const pss_peak *peak, unsigned layout)
{
    cell_candidate candidate = {.place = peak->place};
    ltea_cell *const cell = &candidate.cell;
    ltea_cell_init(cell, sizeof *cell);
    cell->bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    cell->n_ports = LTEA_MAX_PORTS;
    cell->duplex = (ltea_duplex)(layout / 2);
    cell->cyclic_prefix = (ltea_cyclic_prefix)(layout % 2);
    const size_t lead = symbol_start(&signal->carriers[cell->cyclic_prefix],
                                     pss_symbol(cell->duplex, cell->cyclic_prefix));
    candidate.place.start = aligned_position(&peak->place, -(double)lead);
    return candidate;
}

/* Gives a symbol's 62 central values at a mean power of 1, so that a burst has no more weight. */
static void sync_values(centre *signal, const cell_candidate *candidate, size_t half_frame,
                        unsigned symbol, size_t rx, ltea_cf32 *values)
{
    ltea_cf32 row[CENTRE_WIDTH];
    ltea_centre_row(signal, candidate, half_frame * HALF_FRAME_SUBFRAMES, symbol, rx, row);
    const double power = ltea_vector()->energy(row + SYNC_MARGIN, LTEA_SYNC_LENGTH);
    ltea_vector()->scale(row + SYNC_MARGIN, (float)sqrt(LTEA_SYNC_LENGTH / (power + 1e-30)), values,
                         LTEA_SYNC_LENGTH);
}

/* Gives the conjugate of the channel, in any scale. */
static void estimate_channel(const ltea_cf32 *received, const ltea_cf32 *pss, ltea_cf32 *conjugate)
{
    ltea_cf32 raw[LTEA_SYNC_LENGTH + 2 * SMOOTHING_REACH] = {{0, 0}};
    ltea_vector()->multiply_conj(pss, received, raw + SMOOTHING_REACH, LTEA_SYNC_LENGTH);
    memset(conjugate, 0, LTEA_SYNC_LENGTH * sizeof *conjugate);
    for (size_t i = 0; i <= 2 * (size_t)SMOOTHING_REACH; i++) {
        ltea_vector()->accumulate(raw + i, (ltea_cf32){1, 0}, conjugate, LTEA_SYNC_LENGTH);
    }
}

/* Adds to each layout's sums: that of the even half-frames, and then that of the odd ones. */
static void equalise(centre *signal, const cell_candidate *layouts, unsigned sector,
                     ltea_cf32 sums[N_LAYOUTS][3 * LTEA_SYNC_LENGTH])
{
    ltea_cf32 pss[LTEA_SYNC_LENGTH];
    ltea_pss_values(sector, pss);
    const size_t n_half_frames = divide_up(signal->antennas[0].length, HALF_FRAME_SAMPLES);
    for (size_t half_frame = 0; half_frame < n_half_frames; half_frame++) {
        for (size_t rx = 0; rx < signal->n_rx; rx++) {
            ltea_cf32 values[LTEA_SYNC_LENGTH];
            ltea_cf32 conjugate[LTEA_SYNC_LENGTH];
            sync_values(signal, layouts, half_frame, pss_symbol(LTEA_DUPLEX_FDD, LTEA_CP_NORMAL),
                        rx, values);
            estimate_channel(values, pss, conjugate);
            for (size_t i = 0; i < N_LAYOUTS; i++) {
                const ltea_cell *const cell = &layouts[i].cell;
                sync_values(signal, &layouts[i], half_frame,
                            sss_symbol(cell->duplex, cell->cyclic_prefix), rx, values);
                ltea_vector()->multiply_add(values, conjugate,
                                            sums[i] + half_frame % 2 * LTEA_SYNC_LENGTH,
                                            LTEA_SYNC_LENGTH);
            }
        }
    }
}

typedef struct ranking {
    cell_candidate *candidates;
    double scores[MAX_SSS_CANDIDATES];
    size_t count;
} ranking;

static void rank_candidate(ranking *list, const cell_candidate *candidate, double score)
{
    const bool is_full = list->count == MAX_SSS_CANDIDATES;
    if (is_full && score <= list->scores[MAX_SSS_CANDIDATES - 1]) {
        return;
    }
    list->count += !is_full;
    size_t rank = list->count - 1;
    for (; rank > 0 && list->scores[rank - 1] < score; rank--) {
        list->scores[rank] = list->scores[rank - 1];
        list->candidates[rank] = list->candidates[rank - 1];
    }
    list->scores[rank] = score;
    list->candidates[rank] = *candidate;
}

size_t ltea_find_sss(const sss_search *self, centre *signal, const pss_peak *peak,
                     const bool is_known[N_CELL_IDS], cell_candidate *candidates)
{
    const size_t both = 2 * (size_t)LTEA_SYNC_LENGTH;
    cell_candidate layouts[N_LAYOUTS];
    for (unsigned i = 0; i < N_LAYOUTS; i++) {
        layouts[i] = assume_layout(signal, peak, i);
    }
    ltea_cf32 sums[N_LAYOUTS][3 * LTEA_SYNC_LENGTH] = {{{0, 0}}};
    equalise(signal, layouts, peak->sector, sums);

    ranking list = {.candidates = candidates};
    for (size_t i = 0; i < N_LAYOUTS; i++) {
        /* With the even sum repeated after the odd one, either can be read as subframe 0's. */
        memcpy(sums[i] + both, sums[i], LTEA_SYNC_LENGTH * sizeof **sums);
        const double energy = ltea_vector()->energy(sums[i], both) + 1e-30;
        for (unsigned cell_id = peak->sector; cell_id < N_CELL_IDS; cell_id += N_SECTORS) {
            for (size_t first = 0; first < 2 && !is_known[cell_id]; first++) {
                const ltea_cf32 correlation = ltea_vector()->dot(sums[i] + first * LTEA_SYNC_LENGTH,
                                                                 self->sequences[cell_id], both);
                const double score = cf_power(correlation) / energy;
                if (score > MIN_SCORE) {
                    cell_candidate candidate = layouts[i];
                    candidate.cell.cell_id = cell_id;
                    candidate.place = subframe_place(&layouts[i], first * HALF_FRAME_SUBFRAMES);
                    ltea_rewind_candidate(&candidate);
                    rank_candidate(&list, &candidate, score);
                }
            }
        }
    }
    return list.count;
}
