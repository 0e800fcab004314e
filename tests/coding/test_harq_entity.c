#include "support/test.h"

TEST(a_bundle_is_repeated_until_all_of_it_is_decoded_or_it_runs_out)
{
    static const unsigned versions[] = {0, 2, 3};
    DEFAULTS(ltea_harq_entity_config, config);
    DEFAULTS(ltea_harq_transmission, next);
    config.n_processes = 6;
    config.max_transmissions = 3;
    config.n_blocks = 4;
    config.n_bundled = 2;
    config.max_bits = 100;
    ltea_harq_entity *entity = NULL;
    OK(ltea_harq_entity_create(&config, &entity));
    for (unsigned round = 0; round < 7; round++) {
        const uint64_t subframe = 6 * round + 1;
        OK(ltea_harq_entity_next(entity, subframe, 0, &next));
        EXPECT(next.process == 1 && next.number == round % 3 && next.rv == versions[round % 3]);
        EXPECT(next.delivered == (round % 3 > 0) && next.buffer != NULL);
        OK(ltea_harq_entity_next(entity, subframe, 2, &next));
        EXPECT(next.number == round % 2);
        OK(ltea_harq_entity_next(entity, subframe + 1, 0, &next));
        EXPECT(next.number == 0);
        OK(ltea_harq_entity_report(entity, subframe,
                                   (const bool[]){true, false, round % 2, round % 2 == 0}, 4));
    }
    REFUSED(ltea_harq_entity_report(entity, 0, (const bool[]){true}, 1), "n_verdicts");
    OK(ltea_harq_entity_reset(entity));
    OK(ltea_harq_entity_next(entity, 1, 0, &next));
    EXPECT(next.number == 0);
    ltea_harq_entity_destroy(entity);
}
