/* The widths of the bitmaps of downlink allocation types 0 and 1 (TS 36.213, 7.1.6). */
#ifndef LTEA_STANDARD_DOWNLINK_ALLOCATION_H
#define LTEA_STANDARD_DOWNLINK_ALLOCATION_H

#include <lteaphy/allocation.h>

enum {
    MAX_PRB_WITHOUT_SUBSETS = 10, /* Up to here a group is one block, and there is no type 1. */
    MIN_PRB_WITH_TWO_GAPS = 50
};

/* Type 0 has a bit for each resource block group. */
static inline unsigned group_bitmap_bits(unsigned n_band)
{
    const unsigned group = ltea_rbg_size(n_band);
    return (n_band + group - 1) / group;
}

/* Type 1 names one of P subsets, where P is 2 to 4: ceil(log2(P)) bits. */
static inline unsigned subset_number_bits(unsigned n_band)
{
    return ltea_rbg_size(n_band) > 2 ? 2 : 1;
}

/* Its bitmap has what the subset's number and the shift leave of type 0's. */
static inline unsigned subset_bitmap_bits(unsigned n_band)
{
    return group_bitmap_bits(n_band) - subset_number_bits(n_band) - 1;
}

#endif
