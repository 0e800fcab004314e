/* From a transport block to coded bits (TS 36.212, 5.2.2). */
#include "base/bits.h"
#include "base/check.h"
#include "base/memory.h"
#include "coding/bytes.h"
#include "coding/crc.h"
#include "coding/transport.h"
#include "coding/transpose.h"

enum {
    N_PLANES = 8
};

struct ltea_transport_encoder {
    ltea_transport_config config;
    uint8_t *frame;
    uint8_t *matched;
    uint8_t *matched_planes;
    uint8_t packed[TURBO_MAX_BYTES];
    size_t permuted_bits; /* The block size that `permutation` is for. */
    uint16_t permutation[LTEA_TURBO_MAX_BITS];
    uint8_t code_word[TURBO_MAX_CODED];
};

ltea_status ltea_transport_encoder_create(const ltea_transport_config *config,
                                          ltea_transport_encoder **encoder)
{
    ltea_transport_config settings;
    LTEA_TRY(ltea_transport_settings(config, &settings));
    LTEA_REQUIRE_POINTER(encoder);
    LTEA_NEW(ltea_transport_encoder, self, status)
    self->config = settings;
    self->frame = ltea_allocate(frame_capacity(settings.max_bits), 1, &status);
    self->matched = ltea_allocate(settings.max_coded_bits, 1, &status);
    self->matched_planes = ltea_allocate(settings.max_coded_bits, 1, &status);
    if (status != LTEA_OK) {
        ltea_transport_encoder_destroy(self);
        return status;
    }
    *encoder = self;
    return LTEA_OK;
}

void ltea_transport_encoder_destroy(ltea_transport_encoder *encoder)
{
    if (encoder != NULL) {
        free(encoder->frame);
        free(encoder->matched);
        free(encoder->matched_planes);
        free(encoder);
    }
}

/* Leading zeros leave a CRC as it is, so the filler bits can be in place when it is computed. */
static void build_frame(const transport_layout *layout, const uint8_t *payload, uint8_t *frame)
{
    const size_t n_zero_bytes = layout->segments.n_filler / 8;
    const unsigned shift = layout->segments.n_filler % 8;
    uint8_t *const start = frame + n_zero_bytes;
    memset(frame, 0, n_zero_bytes);
    memcpy(start, payload, layout->payload_bytes);
    for (size_t i = 0; shift > 0 && i < layout->payload_bytes; i++) {
        start[i] = (uint8_t)((i > 0 ? payload[i - 1] << (8 - shift) : 0) | payload[i] >> shift);
    }
    ltea_crc24_append(LTEA_CRC_24A, frame, layout->frame_bytes - CRC24_BYTES);
}

/* Encodes blocks from `first` on, for as long as they are alike and fit. Returns how many. */
static unsigned encode_blocks(ltea_transport_encoder *self, const transport_layout *layout,
                              unsigned first, uint8_t *matched)
{
    code_block blocks[N_PLANES] = {ltea_code_block(layout, first)};
    block_share share = blocks[0].share;
    unsigned count = 0;
    memset(self->code_word, 0, share.n_bits);
    for (; count < N_PLANES && first + count < layout->segments.n_blocks; count++) {
        const code_block block = blocks[count] = ltea_code_block(layout, first + count);
        if (block.share.n_bits != share.n_bits || block.share.n_filler != share.n_filler) {
            break;
        }
        /* Later blocks are sent at least as many bits, and fewer bits are a prefix of more. */
        share.n_matched = block.share.n_matched;
        memcpy(self->packed, self->frame + block.frame_offset, block.frame_bytes);
        if (layout->segments.n_blocks > 1) {
            ltea_crc24_append(LTEA_CRC_24B, self->packed, block.frame_bytes);
        }
        ltea_bytes()->put_plane(self->packed, share.n_bits, count, self->code_word);
    }
    if (self->permuted_bits != share.n_bits) {
        self->permuted_bits = share.n_bits;
        ltea_turbo_permutation(share.n_bits, self->permutation);
    }
    ltea_turbo_encode_planes(self->permutation, share.n_bits, self->code_word);
    ltea_match_bits(share, self->code_word, self->matched_planes);
    for (unsigned plane = 0; plane < count; plane++) {
        ltea_bytes()->get_plane(self->matched_planes, blocks[plane].share.n_matched, plane,
                                matched + blocks[plane].matched_offset);
    }
    return count;
}

ltea_status ltea_transport_encode(ltea_transport_encoder *encoder,
                                  const ltea_transport_format *format, const uint8_t *payload,
                                  size_t n_bytes, uint8_t *coded, size_t n_coded)
{
    LTEA_REQUIRE_POINTER(encoder);
    transport_layout layout;
    LTEA_TRY(ltea_transport_layout(format, &encoder->config, &layout));
    LTEA_REQUIRE_INPUT(payload, n_bytes, layout.payload_bytes);
    LTEA_REQUIRE_OUTPUT(coded, n_coded, layout.format.n_coded_bits);

    build_frame(&layout, payload, encoder->frame);
    const bool interleaves = layout.format.n_data_symbols > 1;
    for (unsigned index = 0; index < layout.segments.n_blocks;) {
        index += encode_blocks(encoder, &layout, index, interleaves ? encoder->matched : coded);
    }
    if (interleaves) {
        ltea_transpose(encoder->matched, layout.n_rows, layout.format.n_data_symbols,
                       layout.group_bits, coded);
    }
    return LTEA_OK;
}
