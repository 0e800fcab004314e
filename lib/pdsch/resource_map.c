#include "pdsch/resource_map.h"

#include "base/scalar.h"

enum {
    WHOLE_BLOCK = (1 << LTEA_PRB_SUBCARRIERS) - 1,
    HALF_BLOCK = LTEA_PRB_SUBCARRIERS / 2,
    CENTRE_HALVES = 12, /* The PBCH, PSS and SSS reserve the 72 central subcarriers. */
    PBCH_SYMBOLS = 4
};

/* Whether a symbol has the PBCH (6.6.4), the PSS (6.11.1.2) or the SSS (6.11.2.2). */
static bool centre_is_reserved(const cell_subframe *frame, unsigned symbol)
{
    const unsigned per_slot = frame->carrier.n_symbols / LTEA_SLOTS;
    if (frame->subframe == 0 && symbol >= per_slot && symbol < per_slot + PBCH_SYMBOLS) {
        return true;
    }
    if (frame->subframe % 5 != 0) {
        return has_tdd_pss(frame) && symbol == TDD_PSS_SYMBOL;
    }
    return frame->cell.duplex == LTEA_DUPLEX_TDD ? symbol == frame->carrier.n_symbols - 1
                                                 : symbol == per_slot - 2 || symbol == per_slot - 1;
}

/* Gives each resource block a mask of the subcarriers that the PDSCH has in a symbol. */
static void find_masks(const pdsch_plan *plan, unsigned symbol, uint16_t masks[LTEA_MAX_PRB])
{
    const cell_subframe *const frame = &plan->frame;
    const bool *const allocated = plan->grant.prb[LTEA_SLOTS * symbol / frame->carrier.n_symbols];
    const unsigned usable = WHOLE_BLOCK & ~crs_mask(&frame->cell, frame->cell.n_ports, symbol);
    for (size_t prb = 0; prb < LTEA_MAX_PRB; prb++) {
        masks[prb] = (uint16_t)(allocated[prb] * usable);
    }
    /* With an odd number of resource blocks, the centre starts and ends in the middle of one. */
    for (size_t i = 0; centre_is_reserved(frame, symbol) && i < CENTRE_HALVES; i++) {
        const size_t half = frame->carrier.n_prb - CENTRE_HALVES / 2 + i;
        masks[half / 2] &= (uint16_t) ~(((1U << HALF_BLOCK) - 1) << half % 2 * HALF_BLOCK);
    }
}

size_t ltea_pdsch_runs(const pdsch_plan *plan, unsigned symbol, const uint8_t *labels,
                       element_run *runs)
{
    uint16_t masks[LTEA_MAX_PRB];
    size_t n_runs = 0;
    size_t first = 0;
    find_masks(plan, symbol, masks);
    for (size_t prb = 0, end = 1; prb < plan->frame.carrier.n_prb; prb = end++) {
        while (end < plan->frame.carrier.n_prb && masks[end] == masks[prb] &&
               (labels == NULL || labels[end] == labels[prb])) {
            end++;
        }
        if (masks[prb] != 0) {
            element_run *const run = &runs[n_runs++];
            *run = (element_run){.prb = prb, .n_prb = end - prb, .first = first};
            for (unsigned k = 0; k < LTEA_PRB_SUBCARRIERS; k++) {
                run->offsets[run->per_prb] = (uint8_t)k;
                run->per_prb += masks[prb] >> k & 1;
            }
            first += run_elements(run);
        }
    }
    return n_runs;
}

void ltea_pdsch_count_elements(pdsch_plan *plan)
{
    for (unsigned symbol = plan->first_symbol; symbol < plan->frame.n_symbols; symbol++) {
        const unsigned taken = crs_mask(&plan->frame.cell, plan->frame.cell.n_ports, symbol);
        size_t width = plan->n_prb * (size_t)__builtin_popcount(WHOLE_BLOCK & ~taken);
        if (centre_is_reserved(&plan->frame, symbol)) {
            element_run runs[LTEA_MAX_PRB];
            const size_t n_runs = ltea_pdsch_runs(plan, symbol, NULL, runs);
            width = n_runs > 0 ? runs[n_runs - 1].first + run_elements(&runs[n_runs - 1]) : 0;
        }
        plan->starts[symbol + 1] = plan->starts[symbol] + width;
    }
}

void ltea_pdsch_symbol_places(const pdsch_plan *plan, unsigned symbol, uint16_t *places)
{
    element_run runs[LTEA_MAX_PRB];
    const size_t n_runs = ltea_pdsch_runs(plan, symbol, NULL, runs);
    for (const element_run *run = runs; run < runs + n_runs; run++) {
        for (size_t prb = 0; prb < run->n_prb; prb++) {
            const size_t origin = run_origin(plan, symbol, run) + prb * LTEA_PRB_SUBCARRIERS;
            for (size_t i = 0; i < run->per_prb; i++) {
                *places++ = (uint16_t)(origin + run->offsets[i]);
            }
        }
    }
}
