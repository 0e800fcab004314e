/* The synchronisation signals, the cell search and the tracker. */
#include "abuse/trial.h"

enum {
    GRID = 72 * 14
};

TEST(synchronisation_signals)
{
    DEFAULTS(ltea_cell, cell);
    cell.bandwidth = LTEA_BANDWIDTH_1_4_MHZ;
    TRY(ltea_pss_generate(NUMBER(7), OUT(ltea_cf32, LTEA_SYNC_LENGTH)));
    TRY(ltea_sss_generate(NUMBER(7), NUMBER(5), OUT(ltea_cf32, LTEA_SYNC_LENGTH)));
    TRY(ltea_sync_map(STRUCT(ltea_cell, cell), NUMBER(5), OUT(ltea_cf32, GRID)));
}
