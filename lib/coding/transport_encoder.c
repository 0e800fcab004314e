/*
 * The transport block encoder (TS 36.212, 5.2.2): CRC attachment, code block segmentation, turbo
 * coding, rate matching and channel interleaving.
 *
 * The turbo encoder and the rate matcher are bit-sliced. Up to eight code blocks of one size each
 * take one bit of every byte (a bit plane), and so are encoded for the cost of one.
 */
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
    uint8_t *padded;                 /* The filler bits, payload and CRC, packed. */
    uint8_t *matched;                /* All rate-matched bits, before the channel interleaver. */
    uint8_t *matched_planes;         /* Those of the current code blocks, one in each plane. */
    uint8_t packed[TURBO_MAX_BYTES]; /* One code block with its own CRC. */
    size_t permuted_bits;            /* The block size that `permutation` is for. */
    uint16_t permutation[LTEA_TURBO_MAX_BITS];
    uint8_t code_word[TURBO_MAX_CODED]; /* The current code words, one in each plane. */
};

ltea_status ltea_transport_encoder_create(const ltea_transport_config *config,
                                          ltea_transport_encoder **encoder)
{
    ltea_transport_config settings;
    LTEA_TRY(ltea_transport_settings(config, &settings));
    LTEA_REQUIRE_POINTER(encoder);
    LTEA_NEW(ltea_transport_encoder, self, status)
    self->config = settings;
    self->padded = ltea_allocate(padded_capacity(settings.max_bits), 1, &status);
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
        free(encoder->padded);
        free(encoder->matched);
        free(encoder->matched_planes);
        free(encoder);
    }
}

/*
 * Puts the filler bits before the payload, and the CRC behind it. Leading zeros do not change a
 * CRC, so the filler bits can be in place when it is computed.
 */
static void build_padded_block(const transport_layout *layout, const uint8_t *payload,
                               uint8_t *padded)
{
    const size_t n_zero_bytes = layout->segments.n_filler / 8;
    const unsigned shift = layout->segments.n_filler % 8;
    uint8_t *const start = padded + n_zero_bytes;
    memset(padded, 0, n_zero_bytes);
    memcpy(start, payload, layout->payload_bytes);
    for (size_t i = 0; shift > 0 && i < layout->payload_bytes; i++) {
        start[i] = (uint8_t)((i > 0 ? payload[i - 1] << (8 - shift) : 0) | payload[i] >> shift);
    }
    ltea_crc24_append(LTEA_CRC_24A, padded, layout->padded_bytes - CRC24_BYTES);
}

/*
 * Encodes up to eight code blocks from `first` on, for as long as they have the same size and the
 * same filler bits. Returns how many it encoded.
 */
static unsigned encode_blocks(ltea_transport_encoder *self, const transport_layout *layout,
                              unsigned first, uint8_t *matched)
{
    code_block blocks[N_PLANES] = {ltea_code_block(layout, first)};
    rate_match_params params = blocks[0].params;
    unsigned count = 0;
    memset(self->code_word, 0, params.n_bits);
    for (; count < N_PLANES && first + count < layout->segments.n_blocks; count++) {
        const code_block block = blocks[count] = ltea_code_block(layout, first + count);
        if (block.params.n_bits != params.n_bits || block.params.n_filler != params.n_filler) {
            break;
        }
        /* Later blocks are sent at least as many bits, and fewer bits are a prefix of more. */
        params.n_matched = block.params.n_matched;
        memcpy(self->packed, self->padded + block.padded_offset, block.padded_bytes);
        if (layout->segments.n_blocks > 1) {
            ltea_crc24_append(LTEA_CRC_24B, self->packed, block.padded_bytes);
        }
        ltea_bytes()->put_plane(self->packed, params.n_bits, count, self->code_word);
    }
    if (self->permuted_bits != params.n_bits) {
        self->permuted_bits = params.n_bits;
        ltea_turbo_permutation(params.n_bits, self->permutation);
    }
    ltea_turbo_encode_planes(self->permutation, params.n_bits, self->code_word);
    ltea_match_bits(params, self->code_word, self->matched_planes);
    for (unsigned plane = 0; plane < count; plane++) {
        ltea_bytes()->get_plane(self->matched_planes, blocks[plane].params.n_matched, plane,
                                matched + blocks[plane].matched_offset);
    }
    LTEA_ASSERT(count > 0);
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

    build_padded_block(&layout, payload, encoder->padded);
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
