/* From LLRs to a transport block. */
#include "base/bits.h"
#include "base/memory.h"
#include "base/scalar.h"
#include "base/structs.h"
#include "coding/crc.h"
#include "coding/harq_buffer.h"
#include "coding/transpose.h"
#include "coding/turbo_decoder.h"

#define CERTAIN 1e12F

struct ltea_transport_decoder {
    ltea_transport_config config;
    ltea_turbo_decoder *turbo;
    uint8_t *frame;
    float *matched;     /* A posteriori LLRs, before the channel interleaver. */
    float *window;      /* The received ones of a code block, likewise, in whole rows. */
    harq_block alone;   /* Stands in for a HARQ buffer that is absent or may not change. */
    harq_block *passed; /* The verdicts of the latest soft pass, if passed_bits is not 0. */
    size_t passed_bits;
    float combined[TURBO_MAX_CODED];
    float posterior[TURBO_MAX_CODED];
    uint8_t bits[LTEA_TURBO_MAX_BITS];
    uint8_t code_word[TURBO_MAX_CODED];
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
    self->frame = ltea_allocate(frame_capacity(settings.max_bits), 1, &status);
    self->passed =
        ltea_allocate(ltea_segment(settings.max_bits).n_blocks, sizeof *self->passed, &status);
    self->window = ltea_allocate(settings.max_coded_bits, sizeof *self->window, &status);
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
        free(decoder->frame);
        free(decoder->passed);
        free(decoder->matched);
        free(decoder->window);
        free(decoder);
    }
}

/* Checks what all three calls share. */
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

/* De-interleaves one code block at a time, so that it stays in the cache. */
static const float *fetch_block(ltea_transport_decoder *self, const transport_layout *layout,
                                const float *llr, const code_block *block)
{
    if (layout->format.n_data_symbols == 1) {
        return llr + block->matched_offset;
    }
    const size_t per_row = layout->group_bits * layout->format.n_data_symbols;
    ltea_transpose_columns(llr, layout->format.n_data_symbols, layout->n_rows,
                           block->matched_offset / per_row,
                           divide_up(block->matched_offset + block->share.n_matched, per_row),
                           layout->group_bits * sizeof *llr, self->window);
    return self->window + block->matched_offset % per_row;
}

/* A scratch copy of what a buffer knows about a block, or a blank one. */
static harq_block *scratch_block(ltea_transport_decoder *self, const ltea_harq_buffer *harq,
                                 unsigned index, size_t n_bits)
{
    const size_t size = turbo_coded_bits(n_bits) * sizeof *self->combined;
    if (harq != NULL && harq->n_transmissions > 0) {
        self->alone = harq->blocks[index];
        memcpy(self->combined, self->alone.llr, size);
    } else {
        self->alone.decoded = false;
        memset(self->combined, 0, size);
    }
    self->alone.llr = self->combined;
    return &self->alone;
}

static void combine_and_load(ltea_transport_decoder *self, const code_block *block,
                             const float *matched, harq_block *known)
{
    ltea_dematch_llr(block->share, matched, known->llr);
    if (!known->decoded) {
        ltea_turbo_load(self->turbo, known->llr, block->share.n_bits);
    }
}

/* With nothing to combine, the float code word need not be built. */
static harq_block *load_alone(ltea_transport_decoder *self, const code_block *block,
                              const float *matched)
{
    self->alone.decoded = false;
    if (!ltea_turbo_load_matched(self->turbo, block->share, matched)) {
        combine_and_load(self, block, matched, scratch_block(self, NULL, 0, block->share.n_bits));
    }
    return &self->alone;
}

/* Unless the block is known, it has been loaded into the turbo decoder. */
static void decode_block(ltea_transport_decoder *self, const code_block *block, harq_block *known,
                         ltea_transport_result *result)
{
    if (!known->decoded) {
        const ltea_crc_kind crc = result->n_blocks > 1 ? LTEA_CRC_24B : LTEA_CRC_24A;
        const ltea_turbo_result turbo =
            ltea_turbo_iterate(self->turbo, block->share.n_bits, crc, known->packed);
        /* The transport block's CRC guards a repair. The reference decoders stay textbook. */
        const bool may_repair = result->n_blocks > 1 && self->config.algorithm == LTEA_TURBO_FAST;
        known->decoded =
            turbo.crc_ok || (may_repair && ltea_crc_repair(crc, ltea_turbo_reliability(self->turbo),
                                                           known->packed, block->share.n_bits / 8));
        result->half_iterations += turbo.half_iterations;
    }
    result->n_blocks_ok += known->decoded;
    memcpy(self->frame + block->frame_offset, known->packed, block->frame_bytes);
}

/* Replaces a block's part of the transmission by its a posteriori LLRs. */
static ltea_status feed_back(ltea_transport_decoder *self, const code_block *block,
                             const harq_block *known)
{
    const size_t n_bits = block->share.n_bits;
    if (known->decoded) {
        unpack_bits(known->packed, self->bits, n_bits);
        LTEA_TRY(ltea_turbo_encode(self->bits, n_bits, self->code_word, TURBO_MAX_CODED));
        for (size_t i = 0; i < turbo_coded_bits(n_bits); i++) {
            self->posterior[i] = CERTAIN * (float)(1 - 2 * self->code_word[i]);
        }
    } else {
        ltea_turbo_posterior(self->turbo, known->llr, n_bits, self->posterior);
    }
    ltea_match_llr(block->share, self->posterior, self->matched + block->matched_offset);
    return LTEA_OK;
}

/* `earlier` are the votes of the transmissions that this one was combined with. */
static bool is_silence(const ltea_transport_decoder *self, const transport_layout *layout,
                       const float *llr, sign_votes earlier, const ltea_transport_result *result)
{
    /* If nothing was left to decode, an earlier call has accepted this very block. */
    if (result->half_iterations == 0 || !is_all_zero(self->frame, layout->frame_bytes)) {
        return false;
    }
    sign_votes combined = earlier;
    ltea_sign_votes_add(layout, llr, &combined);
    return !ltea_zero_block_was_sent(layout, llr, &combined);
}

static sign_votes votes_in(const ltea_harq_buffer *harq)
{
    return ltea_harq_buffer_transmissions(harq) > 0 ? harq->votes : (sign_votes){0};
}

static void deliver(const ltea_transport_decoder *self, const transport_layout *layout,
                    const float *llr, sign_votes earlier, uint8_t *payload,
                    ltea_transport_result *result)
{
    result->crc_ok = result->n_blocks_ok == result->n_blocks &&
                     ltea_crc_of_bytes(LTEA_CRC_24A, self->frame, layout->frame_bytes) == 0 &&
                     !is_silence(self, layout, llr, earlier, result);

    const uint8_t *const start = self->frame + layout->segments.n_filler / 8;
    const unsigned shift = layout->segments.n_filler % 8;
    memcpy(payload, start, layout->payload_bytes);
    for (size_t i = 0; shift > 0 && i < layout->payload_bytes; i++) {
        const int next = i + 1 < layout->payload_bytes ? start[i + 1] : 0;
        payload[i] = (uint8_t)(start[i] << shift | next >> (8 - shift));
    }
}

/* If a block passed its own CRC by chance, the next attempt must look at all of them again. */
static void doubt_blocks(const ltea_transport_result *outcome, harq_block *blocks)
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
    const sign_votes earlier = votes_in(harq);
    decoder->passed_bits = 0;
    ltea_turbo_limit_iterations(decoder->turbo, decoder->config.max_iterations);
    if (harq != NULL) {
        ltea_harq_begin(harq, &layout, llr);
    }
    for (unsigned index = 0; index < outcome.n_blocks; index++) {
        const code_block block = ltea_code_block(&layout, index);
        const float *const matched = fetch_block(decoder, &layout, llr, &block);
        harq_block *const known =
            harq != NULL ? &harq->blocks[index] : load_alone(decoder, &block, matched);
        if (harq != NULL) {
            combine_and_load(decoder, &block, matched, known);
        }
        decode_block(decoder, &block, known, &outcome);
    }
    deliver(decoder, &layout, llr, earlier, payload, &outcome);

    if (harq != NULL) {
        doubt_blocks(&outcome, harq->blocks);
    }
    LTEA_STRUCT_WRITE(result, outcome);
    return LTEA_OK;
}

static ltea_status check_resume(const ltea_transport_decoder *self, bool resume,
                                const transport_layout *layout)
{
    LTEA_REQUIRE(!resume || self->passed_bits == layout->format.n_bits,
                 "resume is set, but the last call was no pass over a block of this size");
    return LTEA_OK;
}

/* Feeds back the blocks that fail, while the turbo decoder still has their state. */
static ltea_status run_pass(ltea_transport_decoder *self, const transport_layout *layout,
                            const float *llr, bool resume, const ltea_harq_buffer *harq,
                            ltea_transport_result *outcome)
{
    self->passed_bits = layout->format.n_bits;
    for (unsigned index = 0; index < outcome->n_blocks; index++) {
        const code_block block = ltea_code_block(layout, index);
        harq_block *const known = &self->passed[index];
        if (resume && known->decoded) {
            decode_block(self, &block, known, outcome);
            continue;
        }
        const float *const matched = fetch_block(self, layout, llr, &block);
        const bool alone = ltea_harq_buffer_transmissions(harq) == 0 &&
                           ltea_turbo_load_matched(self->turbo, block.share, matched);
        known->decoded = false;
        if (!alone) {
            *known = *scratch_block(self, harq, index, block.share.n_bits);
            combine_and_load(self, &block, matched, known);
        }
        decode_block(self, &block, known, outcome);
        if (alone && !known->decoded) {
            known->llr = scratch_block(self, NULL, index, block.share.n_bits)->llr;
            ltea_dematch_llr(block.share, matched, known->llr);
        }
        if (!known->decoded) {
            LTEA_TRY(feed_back(self, &block, known));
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
    const ltea_transport_pass usual = {.size = sizeof usual};
    pass = pass != NULL ? pass : &usual;
    LTEA_STRUCT_READ(ltea_transport_pass, how, pass, default_pass);
    LTEA_REQUIRE_RANGE(how.max_iterations, 0, TURBO_MAX_ITERATIONS);
    transport_layout layout;
    LTEA_TRY(check_call(decoder, format, llr, n_llr, harq, &layout));
    LTEA_TRY(check_resume(decoder, how.resume, &layout));
    LTEA_REQUIRE_OUTPUT(payload, n_bytes, layout.payload_bytes);
    LTEA_REQUIRE_OUTPUT(posterior, n_posterior, n_llr);
    LTEA_REQUIRE_APART(llr, n_llr, posterior, n_llr);
    LTEA_TRY(ltea_struct_check("result", result));

    ltea_transport_result outcome = {.n_blocks = layout.segments.n_blocks};
    ltea_turbo_limit_iterations(decoder->turbo, how.max_iterations > 0
                                                    ? how.max_iterations
                                                    : decoder->config.max_iterations);
    LTEA_TRY(run_pass(decoder, &layout, llr, how.resume, harq, &outcome));
    deliver(decoder, &layout, llr, votes_in(harq), payload, &outcome);
    if (!how.only_on_failure || !outcome.crc_ok) {
        for (unsigned index = 0; index < outcome.n_blocks; index++) {
            const code_block block = ltea_code_block(&layout, index);
            if (decoder->passed[index].decoded) {
                LTEA_TRY(feed_back(decoder, &block, &decoder->passed[index]));
            }
        }
        ltea_transpose(decoder->matched, layout.n_rows, layout.format.n_data_symbols,
                       layout.group_bits * sizeof *llr, posterior);
    }
    doubt_blocks(&outcome, decoder->passed);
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
        harq_block *const known = &harq->blocks[index];
        ltea_dematch_llr(block.share, fetch_block(decoder, &layout, llr, &block), known->llr);
        if (resume) {
            known->decoded = decoder->passed[index].decoded;
            memcpy(known->packed, decoder->passed[index].packed, sizeof known->packed);
        }
    }
    return LTEA_OK;
}
