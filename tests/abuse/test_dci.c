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

TEST(downlink_allocations)
{
    TRY(ltea_group_blocks(NUMBER(25), NUMBER(5), OUT(bool, 25)));
    TRY(ltea_subset_blocks(NUMBER(25), NUMBER(1), true, NUMBER(5), OUT(bool, 25)));
    TRY(ltea_vrb_blocks(NUMBER(50), NUMBER(2), NUMBER(3), NUMBER(4), NUMBER(1), OUT(bool, 50)));
    EXPECT(ltea_vrb_count(111, LTEA_VRB_FIRST_GAP) == 0 &&
           ltea_vrb_count(5, LTEA_VRB_LOCALISED) == 0);
    EXPECT(ltea_vrb_count(50, (ltea_vrb_mapping)-1) == 0);
}

TEST(dci_formats)
{
    static const uint8_t bits[25] = {1};
    DEFAULTS(ltea_cell, cell);
    DEFAULTS(ltea_dci_user, user);
    DEFAULTS(ltea_dci, dci);
    dci.n_vrb = 3;
    TRY(ltea_dci_size(STRUCT(ltea_cell, cell), STRUCT(ltea_dci_user, user), NUMBER(1),
                      ONE(size_t)));
    TRY(ltea_dci_pack(STRUCT(ltea_cell, cell), STRUCT(ltea_dci_user, user),
                      STRUCT_AS(ltea_dci, &dci, PARTLY_READ), OUT(uint8_t, 25)));
    TRY(ltea_dci_unpack(STRUCT(ltea_cell, cell), STRUCT(ltea_dci_user, user), NUMBER(2),
                        IN(uint8_t, bits, 25), RESULT(ltea_dci)));
    TRY(ltea_dci_blocks(STRUCT(ltea_cell, cell), STRUCT_AS(ltea_dci, &dci, PARTLY_READ), NUMBER(1),
                        OUT(bool, 25)));
    ck_assert_str_eq(ltea_dci_format_name((ltea_dci_format)8), "?");
}
