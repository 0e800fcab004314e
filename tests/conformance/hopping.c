/* The vectors of PUSCH frequency hopping: the first resource block in each slot of a frame. */
#include "conformance/cases.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The library reads the hopping bits, in the field of a grant for resource block 0 alone. */
static void read_type(test_case *c, ltea_hopping *hopping)
{
    const char *const bits = case_text(c, "hopping_bits");
    const size_t n_field_bits = ltea_riv_bits(hopping->bandwidth);
    if (strlen(bits) > n_field_bits) {
        case_fail(c, "hopping_bits is %s, which is too long for this cell_n_prb", bits);
    }
    const unsigned field = (unsigned)strtoul(bits, NULL, 2) << (n_field_bits - strlen(bits));
    case_ok(c, ltea_hopping_set_field(hopping, true, field));
    expect_number(c, "type", hopping->type == LTEA_HOPPING_PATTERN ? 2 : 1);
}

void check_hopping(test_case *c)
{
    ltea_hopping hopping;
    case_ok(c, ltea_hopping_init(&hopping, sizeof hopping));
    hopping.bandwidth = (ltea_bandwidth)case_number(c, "cell_n_prb");
    hopping.duplex = case_is(c, "duplex", "tdd") ? LTEA_DUPLEX_TDD : LTEA_DUPLEX_FDD;
    hopping.mode =
        case_is(c, "mode", "intra") ? LTEA_HOPPING_INTRA_SUBFRAME : LTEA_HOPPING_INTER_SUBFRAME;
    hopping.n_subbands = case_number(c, "n_sb");
    hopping.offset = case_number(c, "hopping_offset");
    read_type(c, &hopping);
    hopping.prb_start = case_number(c, "rb_start");
    hopping.n_prb = case_number(c, "n_prb");

    ltea_pusch_grant grant;
    case_ok(c, ltea_pusch_grant_init(&grant, sizeof grant));
    grant.cell_id = case_number(c, "cell_id");
    char ours[LTEA_FRAME_SUBFRAMES * sizeof ",100,100"];
    size_t length = 0;
    for (grant.subframe = 0; grant.subframe < LTEA_FRAME_SUBFRAMES; grant.subframe++) {
        case_ok(c, ltea_pusch_grant_set_hopping(&grant, &hopping, case_number(c, "frame"),
                                                case_number(c, "current_tx_nb")));
        length += (size_t)snprintf(ours + length, sizeof ours - length, "%s%u,%d",
                                   length > 0 ? "," : "", grant.prb_start, grant.prb_start_slot1);
    }
    if (!case_is(c, "prb_starts", ours)) {
        case_fail(c, "prb_starts is %s; ours is %s", case_text(c, "prb_starts"), ours);
    }
}
