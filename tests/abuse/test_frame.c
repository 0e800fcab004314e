/* Frame structures, HARQ timing, resource allocations and frequency hopping. */
#include "abuse/trial.h"

#define T ltea_special_subframe
STRUCT_OF(ltea_special_subframe, F(dwpts_ts), F(guard_ts), F(uppts_ts), F(dwpts_symbols),
          F(guard_symbols), F(uppts_symbols))
#undef T

#define T ltea_harq_timing
STRUCT_OF(ltea_harq_timing, F(n_processes), F(process), F(grant_delay), F(ul_index), F(phich_delay),
          F(phich_index), F(round_trip))
#undef T

#define T ltea_hopping
STRUCT_OF(ltea_hopping, F(bandwidth), F(duplex), F(mode), F(n_subbands), F(offset), F(type),
          F(prb_start), F(n_prb))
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

TEST(harq_timing)
{
    const ltea_duplex tdd = LTEA_DUPLEX_TDD;
    TRY(ltea_harq_timing_get(NUMBER(tdd), NUMBER(0), UINT64_MAX - 1, RESULT(ltea_harq_timing)));
    TRY(ltea_harq_grant_delay(NUMBER(tdd), NUMBER(0), NUMBER(1), NUMBER(2), ONE(unsigned)));
    TRY(ltea_harq_downlink_association(NUMBER(tdd), NUMBER(5), NUMBER(2), OUT(unsigned, 9),
                                       ONE(size_t)));
    TRY(ltea_harq_downlink_ack_delay(NUMBER(tdd), NUMBER(5), NUMBER(9), ONE(unsigned)));
}

TEST(resource_allocations)
{
    static const unsigned starts[] = {3, 45};
    static const unsigned widths[] = {6, 5};
    TRY(ltea_riv_encode(NUMBER(50), NUMBER(3), NUMBER(40), ONE(unsigned)));
    TRY(ltea_riv_decode(NUMBER(50), NUMBER(460), ONE(unsigned), ONE(unsigned)));
    TRY(ltea_clusters_encode(NUMBER(50), IN(unsigned, starts, 2), IN(unsigned, widths, 2),
                             ONE(unsigned)));
    TRY(ltea_clusters_decode(NUMBER(50), NUMBER(1234), OUT(unsigned, 2), OUT(unsigned, 2)));
    EXPECT(ltea_riv_bits(0) == 0 && ltea_riv_bits(111) == 0 && ltea_riv_bits(UINT32_MAX) == 0);
    EXPECT(ltea_rbg_size(0) == 0 && ltea_rbg_size(111) == 0);
}

TEST_EACH(frequency_hopping, 2)
{
    DEFAULTS(ltea_hopping, hopping);
    DEFAULTS(ltea_pusch_grant, grant);
    hopping.type = RUN ? LTEA_HOPPING_PATTERN : LTEA_HOPPING_HALF;
    hopping.n_subbands = 3;
    hopping.offset = hopping.prb_start = hopping.n_prb = 3;
    TRY(ltea_hopping_set_field(STRUCT_AS(ltea_hopping, &hopping, WRITTEN | PARTLY_READ), true,
                               NUMBER(53)));
    TRY(ltea_hopping_get_field(STRUCT(ltea_hopping, hopping), ONE(unsigned)));
    TRY(ltea_pusch_grant_set_hopping(STRUCT_AS(ltea_pusch_grant, &grant, WRITTEN | PARTLY_READ),
                                     STRUCT(ltea_hopping, hopping), NUMBER(5), NUMBER(1)));
}
