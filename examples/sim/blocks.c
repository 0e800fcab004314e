#include "sim/blocks.h"

#include "common/payload.h"

void draw_payload(ltea_random *random, block *fresh)
{
    check(ltea_random_bytes(random, fresh->payload, (fresh->n_bits + 7) / 8));
    clear_padding(fresh->payload, fresh->n_bits);
}

ltea_harq_transmission next_transmission(const ltea_harq_entity *harq, uint32_t turn,
                                         unsigned index)
{
    ltea_harq_transmission next;
    check(ltea_harq_transmission_init(&next, sizeof next));
    check(ltea_harq_entity_next(harq, turn, index, &next));
    return next;
}

bool has_block_to_repeat(const ltea_harq_entity *harq, uint32_t turn, unsigned n_blocks)
{
    for (unsigned i = 0; i < n_blocks; i++) {
        if (next_transmission(harq, turn, i).number > 0) {
            return true;
        }
    }
    return false;
}

uint32_t count_joining_turns(const ltea_harq_entity_config *harq)
{
    return harq->max_transmissions > 1 ? harq->max_transmissions * harq->n_processes : 0;
}

bool has_joined(const ltea_harq_entity_config *harq, const struct drop *drop, uint32_t turn)
{
    return turn / harq->n_processes >=
           (turn % harq->n_processes + drop->number) % harq->max_transmissions;
}

/* Twelve rounds hold a whole number of blocks, whether each takes 1, 2, 3 or 4 of them. */
unsigned usual_drop_length(const ltea_harq_entity_config *harq, bool adapts)
{
    return (adapts ? 24 : 12) * harq->n_processes;
}

void count_block(const block *own, const ltea_harq_transmission *before, bool ended,
                 struct counts *counts)
{
    const bool failed = has_failed(own);
    const bool delivered = !failed && !before->delivered;
    counts->blocks++;
    counts->errors += failed;
    counts->sums[BIT_ERRORS] += own->wrong_bits;
    counts->sums[BITS_SENT] += (double)own->n_bits;
    counts->sums[BITS_DELIVERED] += delivered ? (double)own->n_bits : 0;
    counts->sums[DELIVERED] += delivered;
    counts->sums[ENDED] += ended;
    counts->sums[LOST] += ended && failed;
    counts->sums[STARTED] += before->number == 0;
    counts->sums[FAILED_FIRST] += before->number == 0 && failed;
}

void fill_block_columns(const struct counts *total, size_t n_prb, double *values)
{
    const double *const sums = total->sums;
    const double allocated_hz = (double)n_prb * LTEA_PRB_SUBCARRIERS * LTEA_SUBCARRIER_SPACING_HZ;
    values[0] = sums[BIT_ERRORS] / sums[BITS_SENT];
    values[1] = sums[DELIVERED] / (double)total->blocks;
    values[2] = sums[BITS_DELIVERED] * 1000 / sums[SUBFRAMES] / allocated_hz;
    values[3] = ratio(sums[LOST], sums[ENDED]);
    values[4] = ratio(sums[FAILED_FIRST], sums[STARTED]);
}
