#include "ue/any_tdd_config.h"

enum {
    SWITCHING_TDD_CONFIG = 2 /* DSUDDDSUDD, the widest in which subframe 6 is special. */
};

/* Subframes 1 and 6 become special ones, with a DwPTS of three symbols. */
ltea_cell ltea_safest_subframe_form(const ltea_cell *cell, unsigned subframe)
{
    ltea_cell form = *cell;
    form.tdd_config = subframe == 6 ? SWITCHING_TDD_CONFIG : WIDEST_TDD_CONFIG;
    form.special_config = 0;
    return form;
}

unsigned ltea_list_subframe_forms(const ltea_cell *cell, unsigned subframe,
                                  ltea_cell forms[MAX_SUBFRAME_FORMS])
{
    /*
     * One special subframe configuration for each DwPTS that has a PDSCH (TS 36.211, Table 4.2-1):
     * 10, 9, 11, 12 and 6 symbols, or with the extended prefix 8, 9, 10 and 5. A 0 ends the list.
     */
    static const uint8_t special_configs[][MAX_SUBFRAME_FORMS] = {{7, 6, 8, 4, 9}, {5, 6, 3, 7}};
    unsigned n_forms = 0;
    for (; subframe % 5 == 1 && special_configs[cell->cyclic_prefix][n_forms] != 0; n_forms++) {
        forms[n_forms] = ltea_safest_subframe_form(cell, subframe);
        forms[n_forms].special_config = special_configs[cell->cyclic_prefix][n_forms];
    }
    if (subframe != 1) {
        forms[n_forms++] = ltea_safest_subframe_form(cell, 0);
    }
    return n_forms;
}
