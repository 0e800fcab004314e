/* The tail-biting convolutional code. */
#include "abuse/trial.h"

#define T ltea_convolutional_decoder_config
STRUCT_OF(ltea_convolutional_decoder_config, F(max_bits))
#undef T

TEST(convolutional_code)
{
    enum {
        K = 41,
        CODED = 3 * K
    };
    TRY(ltea_convolutional_encode(BITS_ANY(K), OUT(uint8_t, CODED)));
    TRY(ltea_convolutional_match(BITS(CODED), OUT_ANY(uint8_t, 200)));
    TRY(ltea_convolutional_dematch(LLRS_ANY(200), OUT_ANY(float, CODED)));

    DEFAULTS(ltea_convolutional_decoder_config, config);
    config.max_bits = K;
    CREATE(decoder, ltea_convolutional_decoder, STRUCT(ltea_convolutional_decoder_config, config),
           NEW(decoder));
    TRY(ltea_convolutional_decode(HANDLE(decoder), LLRS(CODED), OUT_ANY(uint8_t, K)));
    ltea_convolutional_decoder_destroy(decoder);
}
