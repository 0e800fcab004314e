/* Follows one block of a hopping user through its four transmissions in a TDD cell. */
#include <lteaphy/lteaphy.h>

#include <stdio.h>
#include <stdlib.h>

enum {
    TDD_CONFIG = 6,
    GRANT_SUBFRAME = 0,
    GRANT_FIELD = 0x7CC /* Hopping bits 11 for type 2, and RIV 460 for blocks 10 to 19. */
};

static void check(ltea_status status)
{
    if (status != LTEA_OK) {
        fprintf(stderr, "%s\n", ltea_last_error());
        exit(2);
    }
}

int main(void)
{
    ltea_hopping hopping;
    ltea_pusch_grant grant;
    ltea_harq_timing timing;
    check(ltea_hopping_init(&hopping, sizeof hopping));
    check(ltea_pusch_grant_init(&grant, sizeof grant));
    check(ltea_harq_timing_init(&timing, sizeof timing));
    hopping.bandwidth = LTEA_BANDWIDTH_10_MHZ;
    hopping.duplex = LTEA_DUPLEX_TDD;
    hopping.n_subbands = 2;
    hopping.offset = 4;
    check(ltea_hopping_set_field(&hopping, true, GRANT_FIELD));
    grant.cell_id = 1;

    unsigned delay = 0;
    check(ltea_harq_grant_delay(LTEA_DUPLEX_TDD, TDD_CONFIG, GRANT_SUBFRAME, 0, &delay));
    unsigned now = GRANT_SUBFRAME + delay;
    for (unsigned transmission = 0; transmission < 4; transmission++) {
        const unsigned frame = now / LTEA_FRAME_SUBFRAMES;
        grant.subframe = now % LTEA_FRAME_SUBFRAMES;
        check(ltea_pusch_grant_set_hopping(&grant, &hopping, frame, transmission));
        check(ltea_harq_timing_get(LTEA_DUPLEX_TDD, TDD_CONFIG, now, &timing));
        printf("Frame %u, subframe %u: process %u sends from blocks %u and %d; PHICH %u ms later\n",
               frame, grant.subframe, timing.process, grant.prb_start, grant.prb_start_slot1,
               timing.phich_delay);
        now += timing.round_trip;
    }
    return 0;
}
