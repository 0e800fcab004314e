/* The turbo decoder as the transport block decoder calls it: unchecked, with packed output. */
#ifndef LTEA_CODING_TURBO_DECODER_H
#define LTEA_CODING_TURBO_DECODER_H

#include "coding/turbo_engine.h"

enum {
    TURBO_MAX_ITERATIONS = 32
};

void ltea_turbo_load(ltea_turbo_decoder *decoder, const float *llr, size_t n_bits);

/* The same from a single transmission. If it returns false, ltea_turbo_load() must follow. */
bool ltea_turbo_load_matched(ltea_turbo_decoder *decoder, block_share share, const float *matched);

/* `packed` has room for TURBO_PACKED_BYTES. */
ltea_turbo_result ltea_turbo_iterate(ltea_turbo_decoder *decoder, size_t n_bits,
                                     ltea_crc_kind stop_crc, uint8_t *packed);

/* Follows ltea_turbo_iterate(): the magnitude of each decision's LLR, in any scale. */
const float *ltea_turbo_reliability(ltea_turbo_decoder *decoder);

/* Follows ltea_turbo_iterate(), with the same LLRs. */
void ltea_turbo_posterior(ltea_turbo_decoder *decoder, const float *llr, size_t n_bits,
                          float *posterior);

static inline bool is_all_zero(const uint8_t *bytes, size_t n_bytes)
{
    size_t i = 0;
    while (i < n_bytes && bytes[i] == 0) {
        i++;
    }
    return i == n_bytes;
}

void ltea_turbo_limit_iterations(ltea_turbo_decoder *decoder, unsigned max_iterations);

#endif
