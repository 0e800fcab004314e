/* Downlink control information, and the tables and allocations that it refers to. */
#include "abuse/trial.h"

TEST(downlink_block_sizes)
{
    DEFAULTS(ltea_cell, cell);
    TRY(ltea_pdsch_mcs_lookup(NUMBER(1), NUMBER(31), ONE(ltea_modulation), ONE(unsigned)));
    TRY(ltea_pdsch_tbs_lookup(STRUCT(ltea_cell, cell), NUMBER(1), NUMBER(26), NUMBER(25), NUMBER(4),
                              ONE(size_t)));
    TRY(ltea_format1c_tbs_lookup(NUMBER(31), ONE(size_t)));
    TRY(ltea_pdsch_frc_lookup(HANDLE("R.11"), RESULT(ltea_pdsch_frc)));
}
