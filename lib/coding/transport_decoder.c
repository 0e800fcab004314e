/*
 * The transport block decoder, which undoes TS 36.212, 5.2.2. For each code block it de-interleaves
 * the LLRs, undoes rate matching, combines them with earlier HARQ transmissions, and runs the turbo
 * decoder until the block's CRC holds. It then checks the transport block's CRC.
 *
 * An iterative receiver decodes one transmission several times. Each such soft pass only reads the
 * HARQ buffer, and also gives the a posteriori LLR of every bit that was sent.
 */
#include "base/bits.h"
#include "base/memory.h"
#include "base/scalar.h"
#include "base/structs.h"
#include "coding/crc.h"
#include "coding/hard_decision.h"
#include "coding/harq_buffer.h"
#include "coding/transpose.h"
#include "coding/turbo_decoder.h"

/* The a posteriori LLR of a bit whose code block has passed its CRC. It is the demapper's limit. */
#define CERTAIN 1e12F

struct ltea_transport_decoder {
    ltea_transport_config config;
    ltea_turbo_decoder *turbo;
    uint8_t *padded;      /* The decoded filler bits, payload and CRC, packed. */
    float *matched;       /* The a posteriori LLRs of all blocks, before the channel interleaver. */
    float *deinterleaved; /* One block's received LLRs, de-interleaved in whole rows. */
    harq_block scratch;   /* Stands in for a HARQ buffer that is absent or may not change. */
    harq_block *pass_blocks; /* Each code block's outcome in the latest soft pass. */
    size_t pass_n_bits;      /* The size of that pass's transport block, or 0 if there is none. */
    float combined[TURBO_MAX_CODED];    /* The LLRs of `scratch`. */
    float posterior[TURBO_MAX_CODED];   /* One code word's a posteriori LLRs. */
    uint8_t bits[LTEA_TURBO_MAX_BITS];  /* A decoded block, unpacked for re-encoding. */
    uint8_t code_word[TURBO_MAX_CODED]; /* Its code word. */
};

ltea_status ltea_transport_result_init(ltea_transport_result *result, size_t size)
{
    static const ltea_transport_result empty;
    return LTEA_STRUCT_INIT(result, size, empty);
}

static const ltea_transport_pass default_pass;

ltea_status ltea_transport_pass_init(ltea_transport_pass *pass, size_t size)
{
    return LTEA_STRUCT_INIT(pass, size, default_pass);
}

ltea_status ltea_transport_decoder_create(const ltea_transport_config *config,
                                          ltea_transport_decoder **decoder)
{
    ltea_transport_config settings;
    LTEA_TRY(ltea_transport_settings(config, &settings));
    LTEA_REQUIRE_POINTER(decoder);
    const ltea_turbo_decoder_config turbo = {
        .size = sizeof turbo,
        .algorithm = settings.algorithm,
        .max_iterations = settings.max_iterations,
    };
    LTEA_NEW(ltea_transport_decoder, self, status)
    self->config = settings;
    status = ltea_turbo_decoder_create(&turbo, &self->turbo);
    self->padded = ltea_allocate(padded_capacity(settings.max_bits), 1, &status);
    self->pass_blocks =
        ltea_allocate(ltea_segment(settings.max_bits).n_blocks, sizeof *self->pass_blocks, &status);
    self->deinterleaved =
        ltea_allocate(settings.max_coded_bits, sizeof *self->deinterleaved, &status);
    self->matched = ltea_allocate(settings.max_coded_bits, sizeof *self->matched, &status);
    if (status != LTEA_OK) {
        ltea_transport_decoder_destroy(self);
        return status;
    }
    *decoder = self;
    return LTEA_OK;
}

void ltea_transport_decoder_destroy(ltea_transport_decoder *decoder)
{
    if (decoder != NULL) {
        ltea_turbo_decoder_destroy(decoder->turbo);
        free(decoder->padded);
        free(decoder->pass_blocks);
        free(decoder->matched);
        free(decoder->deinterleaved);
        free(decoder);
    }
}

/* Checks the arguments that decoding, soft decoding and combining share. */
static ltea_status check_call(const ltea_transport_decoder *decoder,
                              const ltea_transport_format *format, const float *llr, size_t n_llr,
                              const ltea_harq_buffer *harq, transport_layout *layout)
{
    LTEA_REQUIRE_POINTER(decoder);
    LTEA_TRY(ltea_transport_layout(format, &decoder->config, layout));
    LTEA_REQUIRE_INPUT(llr, n_llr, layout->format.n_coded_bits);
    if (harq != NULL) {
        LTEA_TRY(ltea_harq_buffer_check(harq, layout->format.n_bits));
    }
    return LTEA_OK;
}

/* Returns a code block's E LLRs. De-interleaving one block at a time keeps them in the cache. */
static const float *deinterleave_block(ltea_transport_decoder *self, const transport_layout *layout,
                                       const float *llr, const code_block *block)
{
    if (layout->format.n_data_symbols == 1) {
        return llr + block->matched_offset;
    }
    const size_t per_row = layout->group_bits * layout->format.n_data_symbols;
    ltea_transpose_columns(llr, layout->format.n_data_symbols, layout->n_rows,
                           block->matched_offset / per_row,
                           divide_up(block->matched_offset + block->params.n_matched, per_row),
                           layout->group_bits * sizeof *llr, self->deinterleaved);
    return self->deinterleaved + block->matched_offset % per_row;
}

/* Returns a copy of a code block's state in a HARQ buffer, or a blank state if there is none. */
static harq_block *scratch_block(ltea_transport_decoder *self, const ltea_harq_buffer *harq,
                                 unsigned index, size_t n_bits)
{
    const size_t size = turbo_coded_bits(n_bits) * sizeof *self->combined;
    if (harq != NULL && harq->n_transmissions > 0) {
        self->scratch = harq->blocks[index];
        memcpy(self->combined, self->scratch.llr, size);
    } else {
        self->scratch.decoded = false;
        memset(self->combined, 0, size);
    }
    self->scratch.llr = self->combined;
    return &self->scratch;
}

static void combine_and_load(ltea_transport_decoder *self, const code_block *block,
                             const float *matched, harq_block *state)
{
    ltea_dematch_llr(block->params, matched, state->llr);
    if (!state->decoded) {
        ltea_turbo_load(self->turbo, state->llr, block->params.n_bits);
    }
}

static ltea_crc_kind block_crc(const ltea_transport_result *result)
{
    return result->n_blocks > 1 ? LTEA_CRC_24B : LTEA_CRC_24A;
}

/*
 * Tries the LLRs' signs, for as long as the turbo decoder has not been needed for this transport
 * block. A block of zeros is left to it, since silence looks the same (silence.h).
 */
static bool decodes_by_signs(const ltea_transport_decoder *self, const code_block *block,
                             const float *matched, const ltea_transport_result *result,
                             harq_block *state)
{
    if (!self->config.try_hard_decisions || result->half_iterations > 0 ||
        !allows_hard_decision(block->params)) {
        return false;
    }
    const size_t n_bytes = block->params.n_bits / 8;
    ltea_hard_decision()->decide(block->params.n_bits, matched, state->packed);
    state->decoded = ltea_crc_of_bytes(block_crc(result), state->packed, n_bytes) == 0 &&
                     !is_all_zero(state->packed, n_bytes);
    return state->decoded;
}

/*
 * Loads a code block that has no earlier transmission. The turbo decoder can usually take the
 * rate-matched LLRs directly, which saves building the code word in floats.
 */
static void load_without_harq(ltea_transport_decoder *self, const code_block *block,
                              const float *matched)
{
    self->scratch.decoded = false;
    if (!ltea_turbo_load_matched(self->turbo, block->params, matched)) {
        combine_and_load(self, block, matched, scratch_block(self, NULL, 0, block->params.n_bits));
    }
}

/*
 * Decodes the code block that has been loaded into the turbo decoder, unless it is already decoded,
 * and copies its bits into the transport block.
 */
static void decode_block(ltea_transport_decoder *self, const code_block *block, harq_block *state,
                         ltea_transport_result *result)
{
    if (!state->decoded) {
        const ltea_crc_kind crc = block_crc(result);
        const ltea_turbo_result turbo =
            ltea_turbo_iterate(self->turbo, block->params.n_bits, crc, state->packed);
        /*
         * Bit flipping weakens a code block's CRC, so it is tried only where the transport block
         * has a second CRC to check the result. The reference decoders stay as in the textbook.
         */
        const bool may_repair = result->n_blocks > 1 && self->config.algorithm == LTEA_TURBO_FAST;
        state->decoded = turbo.crc_ok ||
                         (may_repair && ltea_crc_repair(crc, ltea_turbo_reliability(self->turbo),
                                                        state->packed, block->params.n_bits / 8));
        result->half_iterations += turbo.half_iterations;
    }
    result->n_blocks_ok += state->decoded;
    memcpy(self->padded + block->padded_offset, state->packed, block->padded_bytes);
}

/*
 * Writes a code block's a posteriori LLRs to self->matched. A decoded block is re-encoded, and its
 * bits are certain. For any other, the turbo decoder must still hold the block's state.
 */
static ltea_status write_posterior(ltea_transport_decoder *self, const code_block *block,
                                   const harq_block *state)
{
    LTEA_ASSERT(block->matched_offset + block->params.n_matched <= self->config.max_coded_bits);
    const size_t n_bits = block->params.n_bits;
    if (state->decoded) {
        unpack_bits(state->packed, self->bits, n_bits);
        LTEA_TRY(ltea_turbo_encode(self->bits, n_bits, self->code_word, TURBO_MAX_CODED));
        for (size_t i = 0; i < turbo_coded_bits(n_bits); i++) {
            self->posterior[i] = CERTAIN * (float)(1 - 2 * self->code_word[i]);
        }
    } else {
        ltea_turbo_posterior(self->turbo, state->llr, n_bits, self->posterior);
    }
    ltea_match_llr(block->params, self->posterior, self->matched + block->matched_offset);
    return LTEA_OK;
}

/*
 * Returns whether the decoded block is all zeros only because nothing was sent (silence.h).
 * `earlier` counts the signs of the transmissions that this one was combined with.
 */
static bool is_silence(const ltea_transport_decoder *self, const transport_layout *layout,
                       const float *llr, sign_counts earlier, const ltea_transport_result *result)
{
    /* If nothing was left to decode, an earlier call has accepted this very block. */
    if (result->half_iterations == 0 || !is_all_zero(self->padded, layout->padded_bytes)) {
        return false;
    }
    sign_counts combined = earlier;
    ltea_sign_counts_add(layout, llr, &combined);
    return !ltea_zero_block_was_sent(layout, llr, &combined);
}

static sign_counts stored_sign_counts(const ltea_harq_buffer *harq)
{
    return ltea_harq_buffer_transmissions(harq) > 0 ? harq->signs : (sign_counts){0};
}

/* Gives the verdict on the transport block, and copies out its payload without filler bits. */
static void finish_transport_block(const ltea_transport_decoder *self,
                                   const transport_layout *layout, const float *llr,
                                   sign_counts earlier, uint8_t *payload,
                                   ltea_transport_result *result)
{
    result->crc_ok = result->n_blocks_ok == result->n_blocks &&
                     ltea_crc_of_bytes(LTEA_CRC_24A, self->padded, layout->padded_bytes) == 0 &&
                     !is_silence(self, layout, llr, earlier, result);

    const uint8_t *const start = self->padded + layout->segments.n_filler / 8;
    const unsigned shift = layout->segments.n_filler % 8;
    memcpy(payload, start, layout->payload_bytes);
    for (size_t i = 0; shift > 0 && i < layout->payload_bytes; i++) {
        const int next = i + 1 < layout->payload_bytes ? start[i + 1] : 0;
        payload[i] = (uint8_t)(start[i] << shift | next >> (8 - shift));
    }
}

/*
 * If every code block's CRC holds but the transport block's fails, one of them passed by chance.
 * The next attempt must then decode all of them again.
 */
static void revoke_false_passes(const ltea_transport_result *outcome, harq_block *blocks)
{
    for (unsigned index = 0;
         !outcome->crc_ok && outcome->n_blocks_ok == outcome->n_blocks && index < outcome->n_blocks;
         index++) {
        blocks[index].decoded = false;
    }
}

ltea_status ltea_transport_decode(ltea_transport_decoder *decoder,
                                  const ltea_transport_format *format, const float *llr,
                                  size_t n_llr, ltea_harq_buffer *harq, uint8_t *payload,
                                  size_t n_bytes, ltea_transport_result *result)
{
    transport_layout layout;
    LTEA_TRY(check_call(decoder, format, llr, n_llr, harq, &layout));
    LTEA_REQUIRE_OUTPUT(payload, n_bytes, layout.payload_bytes);
    LTEA_TRY(ltea_struct_check("result", result));

    ltea_transport_result outcome = {.n_blocks = layout.segments.n_blocks};
    const sign_counts earlier = stored_sign_counts(harq);
    decoder->pass_n_bits = 0;
    ltea_turbo_limit_iterations(decoder->turbo, decoder->config.max_iterations);
    if (harq != NULL) {
        ltea_harq_begin(harq, &layout, llr);
    }
    for (unsigned index = 0; index < outcome.n_blocks; index++) {
        const code_block block = ltea_code_block(&layout, index);
        const float *const matched = deinterleave_block(decoder, &layout, llr, &block);
        harq_block *const state = harq != NULL ? &harq->blocks[index] : &decoder->scratch;
        const bool is_known = (harq != NULL && state->decoded) ||
                              decodes_by_signs(decoder, &block, matched, &outcome, state);
        if (harq != NULL) {
            combine_and_load(decoder, &block, matched, state);
        } else if (!is_known) {
            load_without_harq(decoder, &block, matched);
        }
        decode_block(decoder, &block, state, &outcome);
    }
    finish_transport_block(decoder, &layout, llr, earlier, payload, &outcome);

    if (harq != NULL) {
        revoke_false_passes(&outcome, harq->blocks);
    }
    LTEA_STRUCT_WRITE(result, outcome);
    return LTEA_OK;
}

static ltea_status check_resume(const ltea_transport_decoder *self, bool resume,
                                const transport_layout *layout)
{
    LTEA_REQUIRE(!resume || self->pass_n_bits == layout->format.n_bits,
                 "resume is set, but the last call was no pass over a block of this size");
    return LTEA_OK;
}

/*
 * Decodes every code block once. The a posteriori LLRs of a block that fails are taken at once,
 * while the turbo decoder still has its state. Those of the others may never be needed.
 */
static ltea_status run_pass(ltea_transport_decoder *self, const transport_layout *layout,
                            const float *llr, bool resume, const ltea_harq_buffer *harq,
                            ltea_transport_result *outcome)
{
    self->pass_n_bits = layout->format.n_bits;
    for (unsigned index = 0; index < outcome->n_blocks; index++) {
        const code_block block = ltea_code_block(layout, index);
        harq_block *const state = &self->pass_blocks[index];
        if (resume && state->decoded) {
            decode_block(self, &block, state, outcome);
            continue;
        }
        const float *const matched = deinterleave_block(self, layout, llr, &block);
        if (decodes_by_signs(self, &block, matched, outcome, state)) {
            decode_block(self, &block, state, outcome);
            continue;
        }
        const bool loaded_directly = ltea_harq_buffer_transmissions(harq) == 0 &&
                                     ltea_turbo_load_matched(self->turbo, block.params, matched);
        state->decoded = false;
        if (!loaded_directly) {
            *state = *scratch_block(self, harq, index, block.params.n_bits);
            combine_and_load(self, &block, matched, state);
        }
        decode_block(self, &block, state, outcome);
        if (loaded_directly && !state->decoded) {
            state->llr = scratch_block(self, NULL, index, block.params.n_bits)->llr;
            ltea_dematch_llr(block.params, matched, state->llr);
        }
        if (!state->decoded) {
            LTEA_TRY(write_posterior(self, &block, state));
        }
    }
    return LTEA_OK;
}

ltea_status ltea_transport_decode_soft(ltea_transport_decoder *decoder,
                                       const ltea_transport_format *format,
                                       const ltea_transport_pass *pass, const float *llr,
                                       size_t n_llr, const ltea_harq_buffer *harq, uint8_t *payload,
                                       size_t n_bytes, float *posterior, size_t n_posterior,
                                       ltea_transport_result *result)
{
    const ltea_transport_pass default_options = {.size = sizeof default_options};
    pass = pass != NULL ? pass : &default_options;
    LTEA_STRUCT_READ(ltea_transport_pass, options, pass, default_pass);
    LTEA_REQUIRE_RANGE(options.max_iterations, 0, TURBO_MAX_ITERATIONS);
    transport_layout layout;
    LTEA_TRY(check_call(decoder, format, llr, n_llr, harq, &layout));
    LTEA_TRY(check_resume(decoder, options.resume, &layout));
    LTEA_REQUIRE_OUTPUT(payload, n_bytes, layout.payload_bytes);
    LTEA_REQUIRE_OUTPUT(posterior, n_posterior, n_llr);
    LTEA_REQUIRE_APART(llr, n_llr, posterior, n_llr);
    LTEA_TRY(ltea_struct_check("result", result));

    ltea_transport_result outcome = {.n_blocks = layout.segments.n_blocks};
    ltea_turbo_limit_iterations(decoder->turbo, options.max_iterations > 0
                                                    ? options.max_iterations
                                                    : decoder->config.max_iterations);
    LTEA_TRY(run_pass(decoder, &layout, llr, options.resume, harq, &outcome));
    finish_transport_block(decoder, &layout, llr, stored_sign_counts(harq), payload, &outcome);
    if (!options.only_on_failure || !outcome.crc_ok) {
        for (unsigned index = 0; index < outcome.n_blocks; index++) {
            const code_block block = ltea_code_block(&layout, index);
            if (decoder->pass_blocks[index].decoded) {
                LTEA_TRY(write_posterior(decoder, &block, &decoder->pass_blocks[index]));
            }
        }
        ltea_transpose(decoder->matched, layout.n_rows, layout.format.n_data_symbols,
                       layout.group_bits * sizeof *llr, posterior);
    }
    revoke_false_passes(&outcome, decoder->pass_blocks);
    LTEA_STRUCT_WRITE(result, outcome);
    return LTEA_OK;
}

ltea_status ltea_transport_combine(ltea_transport_decoder *decoder,
                                   const ltea_transport_format *format, bool resume,
                                   const float *llr, size_t n_llr, ltea_harq_buffer *harq)
{
    LTEA_REQUIRE_POINTER(harq);
    transport_layout layout;
    LTEA_TRY(check_call(decoder, format, llr, n_llr, harq, &layout));
    LTEA_TRY(check_resume(decoder, resume, &layout));
    ltea_harq_begin(harq, &layout, llr);
    for (unsigned index = 0; index < layout.segments.n_blocks; index++) {
        const code_block block = ltea_code_block(&layout, index);
        harq_block *const state = &harq->blocks[index];
        ltea_dematch_llr(block.params, deinterleave_block(decoder, &layout, llr, &block),
                         state->llr);
        if (resume) {
            state->decoded = decoder->pass_blocks[index].decoded;
            memcpy(state->packed, decoder->pass_blocks[index].packed, sizeof state->packed);
        }
    }
    return LTEA_OK;
}
