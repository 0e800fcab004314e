/*
 * Every scheme is made of tiles that hold one kind of code word, of 2 or 4 values. At position t of
 * a word, antenna a sends value a ^ t with a sign, conjugated if a has odd parity. Alamouti's code
 * is the top left quarter of the 4 x 4 one.
 */
#ifndef LTEA_DIVERSITY_CODE_H
#define LTEA_DIVERSITY_CODE_H

#include "base/scalar.h"

#include <lteaphy/diversity.h>

enum {
    MAX_WORD = 4,
    MAX_DIVERSITY_WIDTH = 1320
};

typedef enum word_shape {
    OVER_TIME,
    OVER_NEIGHBOURS,
    OVER_MIRRORED
} word_shape;

typedef struct tile {
    word_shape shape;
    size_t length; /* Of a word, and the number of antennas that send one. */
    size_t first_symbol, n_symbols;
    size_t first_subcarrier, width;
    size_t first_antenna;
    bool copied; /* Antennas 2 and 3 repeat 0 and 1 with a phase ramp. */
    float amplitude;
} tile;

ltea_status ltea_diversity_shape(const ltea_diversity_config *config, ltea_diversity_config *shape);

/* Moves on to the next tile; one that is all zeros comes before the first. False at the end. */
bool ltea_next_tile(const ltea_diversity_config *shape, tile *current);

/* (4.13), with its third row corrected. */
static inline float code_sign(size_t antenna, size_t position)
{
    static const float signs[MAX_WORD][MAX_WORD] = {
        {1, 1, 1, 1}, {-1, 1, -1, 1}, {-1, -1, 1, 1}, {1, -1, -1, 1}};
    return signs[antenna][position];
}

static inline ltea_cf32 conj_if_odd(ltea_cf32 value, size_t index)
{
    return index == 1 || index == 2 ? cf_conj(value) : value;
}

static inline size_t count_words(const tile *t)
{
    return t->shape == OVER_TIME ? t->width : t->width / 2;
}

/* The subcarrier of a word's position. The mirror of (4.12) must pair even with odd. */
static inline size_t word_subcarrier(const tile *t, size_t word, size_t position)
{
    const size_t mirror = (t->width / 2 - 1) | 1;
    return t->first_subcarrier + (t->shape == OVER_TIME ? word
                                  : t->shape == OVER_NEIGHBOURS || position == 0
                                      ? 2 * word + position
                                  : 2 * word < mirror ? mirror - 2 * word
                                                      : mirror + t->width - 2 * word);
}

/* Its place in a [symbol][subcarrier] array. */
static inline size_t word_element(const ltea_diversity_config *shape, const tile *t, size_t word,
                                  size_t position)
{
    const size_t symbol = t->first_symbol + (t->shape == OVER_TIME ? position : 0);
    return symbol * shape->n_subcarriers + word_subcarrier(t, word, position);
}

/* (4.16) and (4.17): what turns an antenna's signal into its copy's, on every subcarrier. */
void ltea_copy_ramp(const ltea_diversity_config *shape, size_t antenna, ltea_cf32 *ramp);

#endif
