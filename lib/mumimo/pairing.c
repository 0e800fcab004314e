/* Precoder feedback, and the geometric pairing of users. */
#include "base/scalar.h"
#include "base/structs.h"

#include <lteaphy/mumimo.h>

/* cos(67.5 degrees) squared: the last of four equal ranges of angle. */
#define OPPOSITE_QUADRANT 0.14644661F

enum {
    MAX_ENTRIES = 16
};

typedef struct beam {
    ltea_cf32 weights[2];
} beam;

typedef struct codebook {
    ltea_mumimo_config config;
    beam entries[MAX_ENTRIES];
    unsigned size; /* 0 if unquantised. */
} codebook;

static const ltea_mumimo_config defaults = {.n_rx = 1, .levels = {0.5, 2, 0.25, 4}};

ltea_status ltea_mumimo_config_init(ltea_mumimo_config *config, size_t size)
{
    return LTEA_STRUCT_INIT(config, size, defaults);
}

static ltea_status read_codebook(const ltea_mumimo_config *config, codebook *book)
{
    static const unsigned sizes[] = {4, 8, 8, 8, 16, 0, 0};
    static const ltea_cf32 phases[4] = {{1, 0}, {-1, 0}, {0, 1}, {0, -1}};
    LTEA_STRUCT_READ(ltea_mumimo_config, given, config, defaults);
    LTEA_REQUIRE_RANGE(given.n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(given.codebook, LTEA_MUMIMO_LTE, LTEA_MUMIMO_EQUAL_GAIN);
    book->config = given;
    book->size = sizes[given.codebook];
    const bool turns_second_ring =
        given.codebook == LTEA_MUMIMO_ANGLES || given.codebook == LTEA_MUMIMO_ROTATED_LEVELS;
    for (unsigned ring = 0; ring < book->size / 4; ring++) {
        const double level = given.codebook >= LTEA_MUMIMO_LEVELS ? given.levels[ring] : 1;
        LTEA_REQUIRE(level >= 0.01 && level <= 100, "levels[%u] is %g; it must be from 0.01 to 100",
                     ring, level);
        const float first = (float)(1 / sqrt(1 + level * level));
        const ltea_cf32 second =
            cf_scale(cf_from_turns(turns_second_ring ? ring / 8.0 : 0), (float)level * first);
        for (unsigned i = 0; i < 4; i++) {
            book->entries[4 * ring + i] = (beam){{{first, 0}, cf_mul(second, phases[i])}};
        }
    }
    return LTEA_OK;
}

/* The parts of H^H H on which a precoder's gain depends, scaled to a trace of 1. */
typedef struct directions {
    float imbalance; /* Half of the first antenna's power less the second's. */
    ltea_cf32 cross;
} directions;

static directions find_directions(const ltea_cf32 *channel, size_t n_rx)
{
    directions sum = {0, {0, 0}};
    float power = 1e-30F;
    for (const ltea_cf32 *row = channel; row < channel + 2 * n_rx; row += 2) {
        sum.imbalance += (cf_power(row[0]) - cf_power(row[1])) / 2;
        sum.cross = cf_add(sum.cross, cf_mul_conj(row[0], row[1]));
        power += cf_power(row[0]) + cf_power(row[1]);
    }
    return (directions){sum.imbalance / power, cf_scale(sum.cross, 1 / power)};
}

/* The strongest eigenvector of a 2 x 2 matrix, in closed form. */
static beam unquantised(directions d, bool equal_gain)
{
    const float magnitude = sqrtf(cf_power(d.cross));
    const float radius = sqrtf(cf_power(d.cross) + d.imbalance * d.imbalance);
    const float tilt = equal_gain || radius == 0 ? 0 : LTEA_CLAMP(d.imbalance / radius, -1, 1);
    const ltea_cf32 phase = magnitude > 0 ? cf_scale(d.cross, 1 / magnitude) : (ltea_cf32){1, 0};
    return (beam){{{sqrtf((1 + tilt) / 2), 0}, cf_scale(phase, sqrtf((1 - tilt) / 2))}};
}

static unsigned best_entry(const codebook *book, directions d)
{
    unsigned best = 0;
    float most = -INFINITY;
    for (unsigned i = 0; i < book->size; i++) {
        const ltea_cf32 *const w = book->entries[i].weights;
        const float gain = d.imbalance * (cf_power(w[0]) - cf_power(w[1])) +
                           2 * w[0].re * cf_mul_conj(w[1], d.cross).re;
        best = gain > most ? i : best;
        most = LTEA_MAX(gain, most);
    }
    return best;
}

static beam request(const codebook *book, const ltea_cf32 *channel, bool as_direction)
{
    const directions d = find_directions(channel, book->config.n_rx);
    return book->size > 0
               ? book->entries[best_entry(book, d)]
               : unquantised(d, !as_direction && book->config.codebook == LTEA_MUMIMO_EQUAL_GAIN);
}

ltea_status ltea_mumimo_feedback(const ltea_mumimo_config *config, const ltea_cf32 *channel,
                                 size_t n_channel, ltea_cf32 *precoder, size_t n_precoder,
                                 unsigned *index)
{
    codebook book;
    LTEA_TRY(read_codebook(config, &book));
    LTEA_REQUIRE_SIGNAL(channel, n_channel, 2 * book.config.n_rx);
    LTEA_REQUIRE_OUTPUT(precoder, n_precoder, 2);
    const beam chosen = request(&book, channel, false);
    if (index != NULL) {
        *index = best_entry(&book, find_directions(channel, book.config.n_rx));
    }
    memcpy(precoder, chosen.weights, sizeof chosen.weights);
    return LTEA_OK;
}

static float overlap(beam a, beam b)
{
    return cf_power(
        cf_add(cf_mul_conj(a.weights[0], b.weights[0]), cf_mul_conj(a.weights[1], b.weights[1])));
}

ltea_status ltea_mumimo_pair(const ltea_mumimo_config *config, const ltea_cf32 *channels,
                             size_t n_channels, ltea_cf32 *precoders, size_t n_precoders,
                             size_t *partner)
{
    codebook book;
    LTEA_TRY(read_codebook(config, &book));
    const size_t per_user = 2 * book.config.n_rx;
    LTEA_REQUIRE_BLOCKS(channels, n_channels, per_user);
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, n_channels > per_user,
                      "n_channels holds one user; a pair needs two");
    LTEA_REQUIRE_OUTPUT(precoders, n_precoders, 4);
    LTEA_REQUIRE_POINTER(partner);

    const beam own = request(&book, channels, true);
    float enough = book.size > 0 ? 1 : OPPOSITE_QUADRANT;
    for (unsigned i = 0; i < book.size; i++) {
        enough = LTEA_MIN(enough, overlap(own, book.entries[i]) + 1e-5F);
    }
    float least = INFINITY;
    for (size_t user = 1; user < n_channels / per_user && least > enough; user++) {
        const float shared = overlap(own, request(&book, channels + user * per_user, true));
        if (shared < least) {
            least = shared;
            *partner = user;
        }
    }
    for (size_t column = 0; column < 2; column++) {
        const beam chosen = request(&book, channels + column * *partner * per_user, false);
        precoders[column] = cf_scale(chosen.weights[0], (float)M_SQRT1_2);
        precoders[2 + column] = cf_scale(chosen.weights[1], (float)M_SQRT1_2);
    }
    return LTEA_OK;
}
