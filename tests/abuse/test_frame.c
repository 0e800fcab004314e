/* Frame structures, HARQ timing, resource allocations and frequency hopping. */
#include "abuse/trial.h"

#define T ltea_special_subframe
STRUCT_OF(ltea_special_subframe, F(dwpts_ts), F(guard_ts), F(uppts_ts), F(dwpts_symbols),
          F(guard_symbols), F(uppts_symbols))
#undef T

TEST(frame_structure)
{
    TRY(ltea_frame_subframe_kind(NUMBER(LTEA_DUPLEX_TDD), NUMBER(1), NUMBER(6),
                                 ONE(ltea_subframe_kind)));
    TRY(ltea_special_subframe_get(NUMBER(7), NUMBER(LTEA_CP_NORMAL), NUMBER(LTEA_CP_NORMAL),
                                  RESULT(ltea_special_subframe)));
    EXPECT(!ltea_frame_is_uplink((ltea_duplex)2, 0, 2));
    EXPECT(!ltea_frame_is_uplink(LTEA_DUPLEX_TDD, 7, 2));
    EXPECT(!ltea_frame_is_uplink(LTEA_DUPLEX_FDD, 0, 10));
}
