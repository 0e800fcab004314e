#include "datapath/encoder.h"

#include "base/check.h"
#include "base/memory.h"
#include "datapath/bit_remapper.h"
#include "datapath/multiplexer.h"

#include <lteaphy/modulation.h>
#include <lteaphy/sequence.h>

ltea_status ltea_encoder_prepare(codeword_encoder *self, const layer_capacity *capacity)
{
    ltea_status status = ltea_transport_encoder_create(&capacity->transport, &self->transport);
    self->matched = ltea_reserve(capacity->transport.max_coded_bits, 1, &status);
    self->sent = ltea_reserve(capacity->transport.max_coded_bits, 1, &status);
    self->pairs = ltea_reserve(2 * capacity->width, sizeof *self->pairs, &status);
    return status;
}

void ltea_encoder_release(codeword_encoder *self)
{
    ltea_transport_encoder_destroy(self->transport);
    free(self->matched);
    free(self->sent);
    free(self->pairs);
}

ltea_status ltea_encode_bits(codeword_encoder *self, const codeword_plan *word,
                             const uint8_t *payload, uint8_t *bits)
{
    if (has_block(word)) {
        uint8_t *const data = self->matched + data_start(word);
        LTEA_TRY(ltea_transport_encode(self->transport, &word->format, payload, word->n_bytes,
                                       is_remapped(word) ? bits : data, word->format.n_coded_bits));
        LTEA_TRY(is_remapped(word) ? ltea_remap_bits(word, bits, data) : LTEA_OK);
    }
    ltea_multiplex_bits(word, self->matched, bits);
    return LTEA_OK;
}

ltea_status ltea_encode_layers(codeword_encoder *self, const layer_plan *plan,
                               const codeword_plan *word, const uint8_t *payload, ltea_cf32 *layers)
{
    LTEA_TRY(ltea_encode_bits(self, word, payload, self->sent));
    if (word->scrambled) {
        LTEA_TRY(ltea_scramble_bits(word->scrambling_seed, self->sent, word->n_sent_bits));
    }
    const size_t width = plan->width;
    const bool has_two_layers = rows_of(word) > 1;
    const size_t n_values = rows_of(word) * width;
    const size_t n_bits = n_values * word->format.modulation;
    for (size_t symbol = 0; symbol < plan->n_symbols; symbol++) {
        ltea_cf32 *const rows = layers + first_row(plan, word, symbol) * width;
        LTEA_TRY(ltea_modulate(word->format.modulation, self->sent + symbol * n_bits, n_bits,
                               has_two_layers ? self->pairs : rows, n_values));
        /* A codeword's symbols take turns on its layers. */
        for (size_t k = 0; has_two_layers && k < width; k++) {
            rows[k] = self->pairs[2 * k];
            rows[width + k] = self->pairs[2 * k + 1];
        }
    }
    return LTEA_OK;
}
