/*
 * Weighs a decoded word against what else the elements may hold: noise, or the QPSK of other users
 * and cells. The decoder always finds some word, and its CRC holds once in 65536 tries.
 */
#ifndef LTEA_DOWNLINK_EVIDENCE_H
#define LTEA_DOWNLINK_EVIDENCE_H

#include "downlink/qpsk.h"

enum {
    MAX_SEGMENTS = 8
};

/* Bits that have one sender and one noise level: a CCE, or one frame of the PBCH. */
typedef struct soft_segment {
    const soft_bit *bits;
    size_t n_bits;
    bool fitted;           /* Start with false. The next member is then found when it is needed. */
    double as_random_bits; /* The log-likelihood of the best fit with unknown bits. */
} soft_segment;

/*
 * The ratios are natural logarithms, less the ln 2 for each bit of the block that the decoder was
 * free to choose. So a word that was found by chance has about -3 in the ratio that applies.
 */
typedef struct word_evidence {
    double over_random_bits; /* Against QPSK of any power, in noise of any power. */
    double over_noise;       /* Against noise alone, of the observation's variance. */
    float snr_db;            /* The power of the word over that of the rest. */
} word_evidence;

/* `sent` holds the word's scrambled bits for each segment in turn. `n_block` includes the CRC. */
word_evidence ltea_weigh_word(soft_segment *segments, size_t n_segments, const uint8_t *sent,
                              size_t n_block);

/*
 * A word is confirmed if it stands out from the noise, and has the `least` evidence over random
 * bits. Evidence that is conclusive by itself needs no trust in the observation's noise variance.
 * Either threshold alone lets through fewer than 1 in 1000 of the words that are found in noise.
 */
static inline bool is_confirmed(const word_evidence *evidence, double least)
{
    const double conclusive = 4;
    const double above_noise = 5;
    return evidence->over_random_bits >= conclusive ||
           (evidence->over_random_bits >= least && evidence->over_noise >= above_noise);
}

#endif
