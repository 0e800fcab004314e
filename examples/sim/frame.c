#include "sim/frame.h"

#include "common/payload.h"

#include <stdlib.h>
#include <string.h>

frame frame_create(ltea_modulation modulation, size_t n_symbols, size_t n_bits)
{
    frame self = {.n_symbols = n_symbols};
    check(ltea_transport_format_init(&self.format, sizeof self.format));
    self.format.modulation = modulation;
    self.format.n_bits = n_bits;
    self.format.n_coded_bits = n_symbols * modulation;
    if (n_bits > 0) {
        ltea_transport_config capacity;
        check(ltea_transport_config_init(&capacity, sizeof capacity));
        capacity.max_bits = n_bits;
        capacity.max_coded_bits = self.format.n_coded_bits;
        check(ltea_transport_encoder_create(&capacity, &self.encoder));
        check(ltea_transport_decoder_create(&capacity, &self.decoder));
    }
    self.payload = allocate(n_bits / 8 + 1, 1);
    self.decoded = allocate(n_bits / 8 + 1, 1);
    self.bits = allocate(self.format.n_coded_bits, 1);
    self.symbols = allocate(n_symbols, sizeof *self.symbols);
    self.llr = allocate(self.format.n_coded_bits, sizeof *self.llr);
    return self;
}

void frame_destroy(frame *self)
{
    ltea_transport_encoder_destroy(self->encoder);
    ltea_transport_decoder_destroy(self->decoder);
    free(self->payload);
    free(self->decoded);
    free(self->bits);
    free(self->symbols);
    free(self->llr);
}

void frame_draw(frame *self, ltea_random *random)
{
    const size_t n_coded = self->format.n_coded_bits;
    const size_t n_bytes = (self->format.n_bits + 7) / 8;
    if (self->encoder != NULL) {
        check(ltea_random_bytes(random, self->payload, n_bytes));
        clear_padding(self->payload, self->format.n_bits);
        check(ltea_transport_encode(self->encoder, &self->format, self->payload, n_bytes,
                                    self->bits, n_coded));
    } else {
        check(ltea_random_bits(random, self->bits, n_coded));
    }
    check(ltea_modulate(self->format.modulation, self->bits, n_coded, self->symbols,
                        self->n_symbols));
}

bool frame_decode(frame *self)
{
    const size_t n_bytes = (self->format.n_bits + 7) / 8;
    ltea_transport_result result;
    check(ltea_transport_result_init(&result, sizeof result));
    check(ltea_transport_decode(self->decoder, &self->format, self->llr, self->format.n_coded_bits,
                                NULL, self->decoded, n_bytes, &result));
    return result.crc_ok && memcmp(self->payload, self->decoded, n_bytes) == 0;
}
