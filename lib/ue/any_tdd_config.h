/* The forms that a subframe may have in a TDD cell whose SIB1 has not been read. */
#ifndef LTEA_UE_ANY_TDD_CONFIG_H
#define LTEA_UE_ANY_TDD_CONFIG_H

#include <lteaphy/cell.h>

enum {
    /* DSUDDDDDDD has every downlink subframe and HARQ process that any configuration has. */
    WIDEST_TDD_CONFIG = 5,
    MAX_SUBFRAME_FORMS = 6
};

/* Returns the cell in a form whose CRS are all there, whichever form the subframe really has. */
ltea_cell ltea_safest_subframe_form(const ltea_cell *cell, unsigned subframe);

/*
 * Lists the cell once for each length that the subframe's PDSCH may have, the most usual first, and
 * returns their number. Only subframes 1 and 6 have more than one.
 */
unsigned ltea_list_subframe_forms(const ltea_cell *cell, unsigned subframe,
                                  ltea_cell forms[MAX_SUBFRAME_FORMS]);

#endif
