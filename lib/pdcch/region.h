/*
 * How the resource-element groups (REGs) of the control region are shared among the PCFICH, the
 * PHICH and the PDCCH (TS 36.211, 6.2.4, 6.7.4, 6.8.5 and 6.9.3).
 */
#ifndef LTEA_PDCCH_REGION_H
#define LTEA_PDCCH_REGION_H

#include "standard/cell.h"

enum {
    REG_ELEMENTS = 4,
    PCFICH_REGS = 4,
    PHICH_REGS = 3,
    CCE_REGS = 9,
    CCE_ELEMENTS = CCE_REGS * REG_ELEMENTS,
    CCE_BITS = 2 * CCE_ELEMENTS,
    MAX_CFI = 3,
    MAX_CONTROL_SYMBOLS = 4,
    MAX_REGS = 8 * LTEA_MAX_PRB, /* A resource block has 2 + 3 + 3 in the first three symbols. */
    MAX_CCES = MAX_REGS / CCE_REGS
};

typedef struct control_reg {
    uint16_t symbol;
    uint16_t index; /* Among the REGs of its symbol, from the lowest frequency. */
} control_reg;

/* The PDCCH's part of one subframe. */
typedef struct cce_map {
    unsigned n_cce;
    control_reg regs[MAX_REGS]; /* Nine for each CCE in turn. */
    uint8_t scrambling[MAX_CCES * CCE_BITS / 8];
} cce_map;

/* The range of the CFI in a subframe (Table 6.7-1, and TS 36.213, 9.1.3). */
unsigned ltea_least_cfi(const cell_subframe *frame);
unsigned ltea_greatest_cfi(const cell_subframe *frame);
ltea_status ltea_check_cfi(const cell_subframe *frame, unsigned cfi);

/* The number of PHICH groups, without and with TDD's factor m_i. */
unsigned ltea_phich_base_groups(const ltea_cell *cell);
unsigned ltea_phich_groups(const cell_subframe *frame);

/* The spreading factor N_SF. A group has twice as many sequences. */
static inline unsigned phich_spreading(const ltea_cell *cell)
{
    return cell->cyclic_prefix == LTEA_CP_NORMAL ? 4 : 2;
}

/* With the extended prefix, two groups share the REGs of one mapping unit. */
static inline unsigned phich_unit(const ltea_cell *cell, unsigned group)
{
    return group * phich_spreading(cell) / REG_ELEMENTS;
}

control_reg ltea_pcfich_reg(const cell_subframe *frame, unsigned quadruplet);
control_reg ltea_phich_reg(const cell_subframe *frame, unsigned unit, unsigned quadruplet);

/* Refuses the one setting in which the standard's mapping puts PHICH groups on each other. */
ltea_status ltea_check_phich_room(const cell_subframe *frame);

/* Gives the four places of a REG, each as symbol * n_subcarriers + subcarrier. */
void ltea_reg_places(const cell_subframe *frame, control_reg reg, uint16_t *places);

/* Gives the first 32 bits of the scrambling that the PCFICH and the PHICH share. */
void ltea_indicator_scrambling(const cell_subframe *frame, uint8_t scrambling[4]);

void ltea_cce_map(const cell_subframe *frame, unsigned cfi, cce_map *map);

/* Gives the 36 places of a CCE. */
void ltea_cce_places(const cell_subframe *frame, const cce_map *map, unsigned cce,
                     uint16_t *places);

static inline const uint8_t *cce_scrambling(const cce_map *map, unsigned cce)
{
    return map->scrambling + (size_t)cce * CCE_BITS / 8;
}

#endif
