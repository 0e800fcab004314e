/*
 * A model of the HARQ soft buffer. In place of LLRs it holds their quality, for one code block that
 * stands for all. information.h explains levels and bit SNRs.
 */
#ifndef LTEA_ABSTRACTION_SOFT_BUFFER_H
#define LTEA_ABSTRACTION_SOFT_BUFFER_H

#include "abstraction/format.h"
#include "abstraction/information.h"

/* Transmissions that send the same coded bits at the same levels. */
typedef struct version {
    uint32_t start;            /* Of its RV in the circular buffer, which lacks its dummy bits. */
    uint32_t n_matched;        /* E: the bits that a code block sends. */
    uint32_t n_levels;         /* Half of its modulation's bits. */
    float bit_snr[MAX_LEVELS]; /* Those with the mean MI of each level. */
} version;

/* What ltea_link_history::state holds. */
typedef struct soft_buffer {
    uint32_t n_versions;
    version versions[LTEA_MAX_LINK_VERSIONS];
    /* How far each code block's MI is above their mean, in bits, summed over the transmissions. */
    float surplus[MAX_CODE_BLOCKS];
    float total; /* That mean, likewise summed, so that it counts a repeated bit each time. */
    /* The sum of each transmission's spread times the square of its part of `total`. */
    noise_spread spread;
    /*
     * The latest version, at each place of the allocation. Chase combining sends a bit at the same
     * place again, so it gains diversity only if the channel has changed there.
     */
    uint32_t n_places;
    float bit_snr[MAX_LEVELS * MAX_SAMPLES]; /* [place][level] */
} soft_buffer;

/* Returns the bytes of a buffer that are in use if it has this many places. */
static inline size_t soft_buffer_bytes(size_t n_places)
{
    return offsetof(soft_buffer, bit_snr) + n_places * sizeof(float[MAX_LEVELS]);
}

/* The mutual information (MI) that the mean code block has gathered, in bits. */
typedef struct gathered {
    double total, systematic;
    double n_systematic; /* The systematic bits of a code block, K + 4. */
    double n_buffer;     /* The bits of its circular buffer. */
    /*
     * The bits that share the MI, counted as (sum of MI)^2 / sum of MI^2 over the spans: all of
     * them if they are equally good, and none of a transmission that was lost.
     */
    double n_even;
    unsigned n_blocks;          /* C. */
    ltea_modulation modulation; /* That of the version which brought the most. */
} gathered;

/* Whether a buffer that a host has kept is within the ranges that the next function relies on. */
bool ltea_soft_buffer_is_valid(const soft_buffer *self);

/* Adds a resolved transmission to a buffer, which starts as zeros, and sums up what it then has. */
ltea_status ltea_soft_buffer_add(soft_buffer *self, const ltea_link_format *format,
                                 const symbol_sinrs *symbols, gathered *sum);

#endif
