#include "datapath/decoder.h"

#include "base/check.h"
#include "base/memory.h"
#include "datapath/bit_remapper.h"
#include "datapath/multiplexer.h"

ltea_status ltea_decoder_prepare(codeword_decoder *self, const layer_capacity *capacity,
                                 bool iterates)
{
    self->n_transports = iterates ? capacity->n_codewords : 1;
    for (size_t i = 0; i < self->n_transports; i++) {
        LTEA_TRY(ltea_transport_decoder_create(&capacity->transport, &self->transports[i]));
    }
    ltea_status status = LTEA_OK;
    self->matched = ltea_reserve(most_values(capacity) * LTEA_256QAM, sizeof(float), &status);
    self->matched_posterior =
        ltea_reserve(capacity->transport.max_coded_bits, sizeof(float), &status);
    self->posterior = ltea_reserve(capacity->transport.max_coded_bits, sizeof(float), &status);
    return status;
}

void ltea_decoder_release(codeword_decoder *self)
{
    for (size_t i = 0; i < MAX_WORDS; i++) {
        ltea_transport_decoder_destroy(self->transports[i]);
    }
    free(self->matched);
    free(self->matched_posterior);
    free(self->posterior);
}

static ltea_transport_decoder *transport_for(const codeword_decoder *self, size_t index)
{
    LTEA_ASSERT(self->n_transports == 1 || index < self->n_transports);
    return self->transports[self->n_transports > 1 ? index : 0];
}

static float *data_llr(const codeword_decoder *self, const codeword_plan *word)
{
    return self->matched + word->first_bit + data_start(word);
}

/* Sets a codeword's data_llr(). The posterior is not yet written, and so has room for a copy. */
static ltea_status demultiplex(codeword_decoder *self, const codeword_plan *word, const float *llr)
{
    ltea_demultiplex_llr(word, llr + word->first_bit, self->matched + word->first_bit);
    return ltea_remap_llr(word, true, data_llr(self, word), self->matched_posterior);
}

ltea_status ltea_decode_codeword(codeword_decoder *self, const layer_plan *plan, size_t index,
                                 const float *llr, transport_block *block)
{
    const codeword_plan *const word = &plan->codewords[index];
    const float *coded = llr + word->first_bit;
    const bool is_fused = !has_control(word) && !is_remapped(word);
    const ltea_transport_format format = is_fused ? ltea_fused_format(word) : word->format;
    ltea_transport_result decoded = {.size = sizeof decoded};
    if (!is_fused) {
        LTEA_TRY(demultiplex(self, word, llr));
        coded = data_llr(self, word);
    }
    LTEA_TRY(ltea_transport_decode(transport_for(self, index), &format, coded, format.n_coded_bits,
                                   block->harq, block->payload, word->n_bytes, &decoded));
    block->crc_ok = decoded.crc_ok;
    block->half_iterations += decoded.half_iterations;
    return LTEA_OK;
}

ltea_status ltea_decode_pass(codeword_decoder *self, const layer_plan *plan, size_t index,
                             const ltea_transport_pass *pass, const float *llr,
                             transport_block *block)
{
    const codeword_plan *const word = &plan->codewords[index];
    const size_t n_llr = word->format.n_coded_bits;
    ltea_transport_result decoded = {.size = sizeof decoded};
    LTEA_TRY(demultiplex(self, word, llr));
    LTEA_TRY(ltea_transport_decode_soft(transport_for(self, index), &word->format, pass,
                                        data_llr(self, word), n_llr, block->harq, block->payload,
                                        word->n_bytes, self->matched_posterior + data_start(word),
                                        n_llr, &decoded));
    if (!decoded.crc_ok || !pass->only_on_failure) {
        LTEA_TRY(ltea_remap_llr(word, false, self->matched_posterior + data_start(word),
                                self->posterior));
        ltea_multiplex_llr(word, self->matched_posterior, self->posterior);
    }
    block->crc_ok = decoded.crc_ok;
    block->half_iterations += decoded.half_iterations;
    return LTEA_OK;
}

ltea_status ltea_commit_pass(codeword_decoder *self, const layer_plan *plan, size_t index,
                             const transport_block *block)
{
    const codeword_plan *const word = &plan->codewords[index];
    return block->harq == NULL ? LTEA_OK
                               : ltea_transport_combine(transport_for(self, index), &word->format,
                                                        true, data_llr(self, word),
                                                        word->format.n_coded_bits, block->harq);
}
