#include "pdcch/region.h"

#include "base/scalar.h"
#include "base/structs.h"
#include "coding/rate_matching.h"
#include "sequence/gold.h"

#include <lteaphy/pdcch.h>

enum {
    NARROW_PRB = 10, /* A carrier of at most this many blocks has one more symbol than its CFI. */
    MAX_SYMBOL_REGS = LTEA_MAX_SUBCARRIERS / REG_ELEMENTS
};

static unsigned control_symbols(const cell_subframe *frame, unsigned cfi)
{
    return cfi + (frame->carrier.n_prb <= NARROW_PRB);
}

unsigned ltea_least_cfi(const cell_subframe *frame)
{
    if (frame->cell.phich_duration == LTEA_PHICH_NORMAL) {
        return 1;
    }
    return (has_tdd_pss(frame) ? 2 : 3) - control_symbols(frame, 0);
}

unsigned ltea_greatest_cfi(const cell_subframe *frame)
{
    return has_tdd_pss(frame) ? 2 - control_symbols(frame, 0) : MAX_CFI;
}

ltea_status ltea_check_cfi(const cell_subframe *frame, unsigned cfi)
{
    LTEA_REQUIRE_RANGE(cfi, 1, MAX_CFI);
    LTEA_REQUIRE(cfi >= ltea_least_cfi(frame),
                 "cfi is %u; the extended PHICH duration needs at least %u", cfi,
                 ltea_least_cfi(frame));
    LTEA_REQUIRE(cfi <= ltea_greatest_cfi(frame), "cfi is %u; subframe %u of TDD allows at most %u",
                 cfi, frame->subframe, ltea_greatest_cfi(frame));
    return LTEA_OK;
}

unsigned ltea_phich_base_groups(const ltea_cell *cell)
{
    static const uint8_t sixths[] = {1, 3, 6, 12}; /* Ng */
    const size_t n_units = divide_up((size_t)sixths[cell->phich_resource] * cell->bandwidth, 48);
    return (unsigned)n_units * REG_ELEMENTS / phich_spreading(cell);
}

unsigned ltea_phich_groups(const cell_subframe *frame)
{
    /* m_i, Table 6.9-1. */
    static const uint8_t factors[LTEA_MAX_TDD_CONFIG + 1][LTEA_FRAME_SUBFRAMES] = {
        {2, 1, 0, 0, 0, 2, 1, 0, 0, 0}, {0, 1, 0, 0, 1, 0, 1, 0, 0, 1},
        {0, 0, 0, 1, 0, 0, 0, 0, 1, 0}, {1, 0, 0, 0, 0, 0, 0, 0, 1, 1},
        {0, 0, 0, 0, 0, 0, 0, 0, 1, 1}, {0, 0, 0, 0, 0, 0, 0, 0, 1, 0},
        {1, 1, 0, 0, 0, 1, 1, 0, 0, 1}};
    const ltea_cell *const cell = &frame->cell;
    return ltea_phich_base_groups(cell) *
           (cell->duplex == LTEA_DUPLEX_TDD ? factors[cell->tdd_config][frame->subframe] : 1);
}

/* A cell with one port leaves room for the CRS of two. */
static unsigned reserved_subcarriers(const cell_subframe *frame, unsigned symbol)
{
    return crs_mask(&frame->cell, LTEA_MAX(frame->cell.n_ports, 2), symbol);
}

static unsigned reg_width(const cell_subframe *frame, unsigned symbol)
{
    return reserved_subcarriers(frame, symbol) != 0 ? CRS_SPACING : REG_ELEMENTS;
}

control_reg ltea_pcfich_reg(const cell_subframe *frame, unsigned quadruplet)
{
    const unsigned n_prb = frame->carrier.n_prb;
    return (control_reg){0,
                         (uint16_t)((frame->cell.cell_id + quadruplet * n_prb / 2) % (2 * n_prb))};
}

/* Returns the standard's n_l: the REGs of a symbol that the PCFICH leaves. */
static unsigned free_regs(const cell_subframe *frame, unsigned symbol)
{
    return frame->carrier.n_subcarriers / reg_width(frame, symbol) -
           (symbol == 0 ? PCFICH_REGS : 0);
}

/* Returns the index among all REGs of symbol 0 of the one that has this number among the free. */
static unsigned skip_pcfich(const cell_subframe *frame, unsigned number)
{
    unsigned index = number;
    for (unsigned pass = 0; pass < PCFICH_REGS; pass++) {
        unsigned n_below = 0;
        for (unsigned i = 0; i < PCFICH_REGS; i++) {
            n_below += ltea_pcfich_reg(frame, i).index <= index;
        }
        if (index == number + n_below) {
            break;
        }
        index = number + n_below;
    }
    return index;
}

control_reg ltea_phich_reg(const cell_subframe *frame, unsigned unit, unsigned quadruplet)
{
    const bool extended = frame->cell.phich_duration == LTEA_PHICH_EXTENDED;
    const bool alternating = extended && has_tdd_pss(frame);
    const unsigned symbol = alternating ? (unit / 2 + quadruplet + 1) % 2
                            : extended  ? quadruplet
                                        : 0;
    const unsigned n_free = free_regs(frame, symbol);
    const unsigned shift = frame->cell.cell_id * n_free / free_regs(frame, alternating ? 1 : 0);
    const unsigned number = (shift + unit + quadruplet * n_free / PHICH_REGS) % n_free;
    return (control_reg){(uint16_t)symbol,
                         (uint16_t)(symbol == 0 ? skip_pcfich(frame, number) : number)};
}

ltea_status ltea_check_phich_room(const cell_subframe *frame)
{
    const unsigned n_regs = PHICH_REGS * phich_unit(&frame->cell, ltea_phich_groups(frame));
    LTEA_REQUIRE(frame->cell.phich_duration == LTEA_PHICH_EXTENDED || n_regs <= free_regs(frame, 0),
                 "the PHICH of subframe %u needs %u REGs, and its symbol has %u; lower "
                 "phich_resource or extend phich_duration",
                 frame->subframe, n_regs, free_regs(frame, 0));
    return LTEA_OK;
}

void ltea_reg_places(const cell_subframe *frame, control_reg reg, uint16_t *places)
{
    const unsigned reserved = reserved_subcarriers(frame, reg.symbol);
    unsigned k = reg.index * reg_width(frame, reg.symbol);
    for (size_t count = 0; count < REG_ELEMENTS; k++) {
        if ((reserved >> k % LTEA_PRB_SUBCARRIERS & 1) == 0) {
            places[count++] = (uint16_t)(reg.symbol * frame->carrier.n_subcarriers + k);
        }
    }
}

void ltea_indicator_scrambling(const cell_subframe *frame, uint8_t scrambling[4])
{
    const unsigned cell_id = frame->cell.cell_id;
    ltea_gold_bytes(512 * (frame->subframe + 1) * (2 * cell_id + 1) + cell_id, 0, scrambling, 4);
}

/* Lists the REGs that are left for the PDCCH, by subcarrier and then by symbol. */
static unsigned list_pdcch_regs(const cell_subframe *frame, unsigned n_symbols, control_reg *regs)
{
    bool taken[MAX_CONTROL_SYMBOLS][MAX_SYMBOL_REGS] = {{false}};
    for (unsigned i = 0; i < PCFICH_REGS; i++) {
        taken[0][ltea_pcfich_reg(frame, i).index] = true;
    }
    const unsigned n_units = phich_unit(&frame->cell, ltea_phich_groups(frame));
    for (unsigned i = 0; i < PHICH_REGS * n_units; i++) {
        const control_reg reg = ltea_phich_reg(frame, i / PHICH_REGS, i % PHICH_REGS);
        taken[reg.symbol][reg.index] = true;
    }
    unsigned widths[MAX_CONTROL_SYMBOLS];
    uint16_t next[MAX_CONTROL_SYMBOLS] = {0};
    for (unsigned symbol = 0; symbol < MAX_CONTROL_SYMBOLS; symbol++) {
        widths[symbol] = reg_width(frame, symbol);
    }
    unsigned count = 0;
    for (unsigned k = 0; k < frame->carrier.n_subcarriers; k += 2) {
        for (unsigned symbol = 0; symbol < n_symbols; symbol++) {
            if (k == next[symbol] * widths[symbol]) {
                const control_reg reg = {(uint16_t)symbol, next[symbol]++};
                if (!taken[symbol][reg.index]) {
                    regs[count++] = reg;
                }
            }
        }
    }
    return count;
}

/*
 * The quadruplets pass the sub-block interleaver of the convolutional code, whose order of columns
 * is the turbo code's with its halves swapped, and are then shifted cyclically by the cell's
 * identity.
 */
void ltea_cce_map(const cell_subframe *frame, unsigned cfi, cce_map *map)
{
    control_reg in_order[MAX_REGS];
    const unsigned n_regs = list_pdcch_regs(frame, control_symbols(frame, cfi), in_order);
    const unsigned n_dummies = (COLUMNS - n_regs % COLUMNS) % COLUMNS;
    unsigned place = n_regs > 0 ? n_regs - frame->cell.cell_id % n_regs : 0;
    for (unsigned column = 0; column < COLUMNS; column++) {
        const unsigned top = ltea_subblock_order[(column + COLUMNS / 2) % COLUMNS];
        for (unsigned entry = top; entry < n_dummies + n_regs; entry += COLUMNS) {
            if (entry >= n_dummies) {
                place = place < n_regs ? place : 0;
                map->regs[entry - n_dummies] = in_order[place++];
            }
        }
    }
    map->n_cce = n_regs / CCE_REGS;
    ltea_gold_bytes(512 * frame->subframe + frame->cell.cell_id, 0, map->scrambling,
                    (size_t)map->n_cce * CCE_BITS / 8);
}

void ltea_cce_places(const cell_subframe *frame, const cce_map *map, unsigned cce, uint16_t *places)
{
    for (size_t i = 0; i < CCE_REGS; i++) {
        ltea_reg_places(frame, map->regs[(size_t)cce * CCE_REGS + i], places + i * REG_ELEMENTS);
    }
}

ltea_status ltea_control_region_init(ltea_control_region *region, size_t size)
{
    static const ltea_control_region empty = {0};
    return LTEA_STRUCT_INIT(region, size, empty);
}

ltea_status ltea_control_region_get(const ltea_cell *cell, unsigned subframe, unsigned cfi,
                                    ltea_control_region *region)
{
    cell_subframe frame;
    control_reg regs[MAX_REGS];
    LTEA_REQUIRE_POINTER(region);
    LTEA_REQUIRE_RESULT(region);
    LTEA_TRY(ltea_read_cell_subframe(cell, subframe, &frame));
    LTEA_TRY(ltea_check_cfi(&frame, cfi));
    const unsigned n_symbols = control_symbols(&frame, cfi);
    const ltea_control_region found = {.n_symbols = n_symbols,
                                       .n_cce = list_pdcch_regs(&frame, n_symbols, regs) / CCE_REGS,
                                       .n_phich_groups = ltea_phich_groups(&frame),
                                       .n_phich_sequences = 2 * phich_spreading(&frame.cell)};
    LTEA_STRUCT_WRITE(region, found);
    return LTEA_OK;
}
