/*
 * The codebooks. A matrix is written row by row, with + - j J for 1, -1, j and -j, and is scaled
 * when it is read.
 */
#include "base/check.h"
#include "base/scalar.h"

#include <lteaphy/precoding.h>

/* TS 36.211, Table 6.3.4.2.3-1. The last two vectors are the ones that turn an antenna off. */
static const char *const two_ports_1[] = {"+ +", "+ -", "+ j", "+ J", "+ 0", "0 +"};
static const char *const two_ports_2[] = {"+0 0+", "++ +-", "++ jJ"};

/* Tables 5.3.3A.2-2 to -5. */
static const char *const uplink_1[] = {
    "+ + + -", "+ + j j", "+ + - +", "+ + J J", "+ j + j", "+ j j +", "+ j - J", "+ j J -",
    "+ - + +", "+ - j J", "+ - - -", "+ - J j", "+ J + J", "+ J j -", "+ J - j", "+ J J +",
    "+ 0 + 0", "+ 0 - 0", "+ 0 j 0", "+ 0 J 0", "0 + 0 +", "0 + 0 -", "0 + 0 j", "0 + 0 J"};
static const char *const uplink_2[] = {"+0 +0 0+ 0J", "+0 +0 0+ 0j", "+0 J0 0+ 0+", "+0 J0 0+ 0-",
                                       "+0 -0 0+ 0J", "+0 -0 0+ 0j", "+0 j0 0+ 0+", "+0 j0 0+ 0-",
                                       "+0 0+ +0 0+", "+0 0+ +0 0-", "+0 0+ -0 0+", "+0 0+ -0 0-",
                                       "+0 0+ 0+ +0", "+0 0+ 0- +0", "+0 0+ 0+ -0", "+0 0+ 0- -0"};
static const char *const uplink_3[] = {"+00 +00 0+0 00+", "+00 -00 0+0 00+", "+00 0+0 +00 00+",
                                       "+00 0+0 -00 00+", "+00 0+0 00+ +00", "+00 0+0 00+ -00",
                                       "0+0 +00 +00 00+", "0+0 +00 -00 00+", "0+0 +00 00+ +00",
                                       "0+0 +00 00+ -00", "0+0 00+ +00 +00", "0+0 00+ +00 -00"};
static const char *const uplink_4[] = {"+000 0+00 00+0 000+"};

/* Berardinelli (2010), (5.22), (5.24), (5.25) and (5.27). */
static const char *const turn_off[] = {"+ 0 + 0", "+ 0 - 0", "+ 0 j 0", "+ 0 J 0",
                                       "0 + 0 +", "0 + 0 -", "0 + 0 j", "0 + 0 J"};
static const char *const preserving_2[] = {
    "+0 +0 0+ 0+", "+0 +0 0+ 0-", "+0 +0 0+ 0j", "+0 +0 0+ 0J", "+0 -0 0+ 0+", "+0 -0 0+ 0-",
    "+0 -0 0+ 0j", "+0 -0 0+ 0J", "+0 j0 0+ 0+", "+0 j0 0+ 0-", "+0 j0 0+ 0j", "+0 j0 0+ 0J",
    "+0 J0 0+ 0+", "+0 J0 0+ 0-", "+0 J0 0+ 0j", "+0 J0 0+ 0J"};
static const char *const preserving_3[] = {
    "+00 0+0 00+ 00+", "+00 0+0 00+ 00-", "+00 0+0 00+ 00j", "+00 0+0 00+ 00J",
    "0+0 +00 00+ 00+", "0+0 +00 00+ 00-", "0+0 +00 00+ 00j", "0+0 +00 00+ 00J",
    "00+ 00+ +00 0+0", "00+ 00- +00 0+0", "00+ 00j +00 0+0", "00+ 00J +00 0+0",
    "00+ 00+ 0+0 +00", "00+ 00- 0+0 +00", "00+ 00j 0+0 +00", "00+ 00J 0+0 +00"};
static const char *const friendly_3[] = {
    "++0 J0+ -0j +-0", "++0 j0+ +0j +-0", "++0 J0+ +0J -+0", "++0 j0+ +-0 +0j", "++0 -+0 j0+ -0J",
    "++0 +-0 J0+ -0j", "++0 Jj0 +0+ +0-", "++0 jJ0 -0+ +0+", "++0 j0+ jJ0 J0+", "++0 j0+ Jj0 j0-",
    "++0 J0+ Jj0 J0-", "++0 J0+ jJ0 j0+", "++0 +0+ +0- jJ0", "++0 +0+ -0+ Jj0", "++0 -0+ +0+ Jj0",
    "++0 -0+ -0- jJ0", "++0 +-0 j0+ +0j", "++0 -+0 J0+ +0J", "++0 Jj0 -0+ -0-", "++0 jJ0 +0+ -0+"};

/*
 * Table 6.3.4.2.3-2: the phases of u in units of pi / 4, and the columns of I - u u^H / 2 by rank.
 */
static const struct {
    uint8_t phases[4];
    const char *columns[4];
} householder[] = {
    {{0, 4, 4, 4}, {"1", "14", "124", "1234"}}, {{0, 6, 0, 2}, {"1", "12", "123", "1234"}},
    {{0, 0, 4, 0}, {"1", "12", "123", "3214"}}, {{0, 2, 0, 6}, {"1", "12", "123", "3214"}},
    {{0, 5, 6, 7}, {"1", "14", "124", "1234"}}, {{0, 7, 2, 5}, {"1", "14", "124", "1234"}},
    {{0, 1, 6, 3}, {"1", "13", "134", "1324"}}, {{0, 3, 2, 1}, {"1", "13", "134", "1324"}},
    {{0, 4, 0, 0}, {"1", "12", "124", "1234"}}, {{0, 6, 4, 6}, {"1", "14", "134", "1234"}},
    {{0, 0, 0, 4}, {"1", "13", "123", "1324"}}, {{0, 2, 4, 2}, {"1", "13", "134", "1324"}},
    {{0, 4, 4, 0}, {"1", "12", "123", "1234"}}, {{0, 4, 0, 4}, {"1", "13", "123", "1324"}},
    {{0, 0, 4, 4}, {"1", "13", "123", "3214"}}, {{0, 0, 0, 0}, {"1", "12", "123", "1234"}},
};

typedef enum scaling {
    TOTAL_POWER,   /* The matrix has power 1. */
    ANTENNA_POWER, /* An entry has the power of one antenna, however many are off. */
    LAYER_POWER    /* Each column has the same share of 1. */
} scaling;

typedef struct shelf {
    ltea_codebook codebook;
    unsigned n_tx, n_layers;
    scaling scaling;
    size_t n_householder; /* These come first. */
    const char *const *written;
    size_t n_written;
} shelf;

#define ALL(matrices) matrices, LTEA_COUNT(matrices)

static const shelf shelves[] = {
    {LTEA_CODEBOOK_REL8, 2, 1, TOTAL_POWER, 0, two_ports_1, 4},
    {LTEA_CODEBOOK_REL8, 2, 2, TOTAL_POWER, 0, ALL(two_ports_2)},
    {LTEA_CODEBOOK_REL8, 4, 1, TOTAL_POWER, 16, NULL, 0},
    {LTEA_CODEBOOK_REL8, 4, 2, TOTAL_POWER, 16, NULL, 0},
    {LTEA_CODEBOOK_REL8, 4, 3, TOTAL_POWER, 16, NULL, 0},
    {LTEA_CODEBOOK_REL8, 4, 4, TOTAL_POWER, 16, NULL, 0},
    {LTEA_CODEBOOK_REL10, 2, 1, ANTENNA_POWER, 0, ALL(two_ports_1)},
    {LTEA_CODEBOOK_REL10, 2, 2, ANTENNA_POWER, 0, two_ports_2, 1},
    {LTEA_CODEBOOK_REL10, 4, 1, ANTENNA_POWER, 0, ALL(uplink_1)},
    {LTEA_CODEBOOK_REL10, 4, 2, ANTENNA_POWER, 0, ALL(uplink_2)},
    {LTEA_CODEBOOK_REL10, 4, 3, ANTENNA_POWER, 0, ALL(uplink_3)},
    {LTEA_CODEBOOK_REL10, 4, 4, ANTENNA_POWER, 0, ALL(uplink_4)},
    {LTEA_CODEBOOK_TURN_OFF, 2, 1, TOTAL_POWER, 0, ALL(two_ports_1)},
    {LTEA_CODEBOOK_TURN_OFF, 4, 1, TOTAL_POWER, 16, ALL(turn_off)},
    {LTEA_CODEBOOK_CM_PRESERVING, 4, 2, TOTAL_POWER, 0, ALL(preserving_2)},
    {LTEA_CODEBOOK_CM_PRESERVING, 4, 3, TOTAL_POWER, 0, ALL(preserving_3)},
    {LTEA_CODEBOOK_CM_PRESERVING_EQUAL, 4, 3, LAYER_POWER, 0, ALL(preserving_3)},
    {LTEA_CODEBOOK_CM_FRIENDLY, 4, 3, TOTAL_POWER, 0, ALL(friendly_3)},
    {LTEA_CODEBOOK_CM_FRIENDLY_EQUAL, 4, 3, LAYER_POWER, 0, ALL(friendly_3)},
};

static const shelf *find_shelf(ltea_codebook codebook, unsigned n_tx, unsigned n_layers)
{
    for (const shelf *s = shelves; s < shelves + LTEA_COUNT(shelves); s++) {
        if (s->codebook == codebook && s->n_tx == n_tx && s->n_layers == n_layers) {
            return s;
        }
    }
    return NULL;
}

size_t ltea_codebook_size(ltea_codebook codebook, unsigned n_tx, unsigned n_layers)
{
    const shelf *const found = find_shelf(codebook, n_tx, n_layers);
    return found != NULL ? found->n_householder + found->n_written : 0;
}

static ltea_cf32 unscaled_entry(const shelf *from, size_t index, size_t tx, size_t layer)
{
    if (index < from->n_householder) {
        const uint8_t *const phases = householder[index].phases;
        const size_t column = (size_t)(householder[index].columns[from->n_layers - 1][layer] - '1');
        return cf_scale(cf_from_turns((phases[tx] - phases[column]) / 8.0), tx == column ? 1 : -1);
    }
    const char symbol =
        from->written[index - from->n_householder][tx * (from->n_layers + 1) + layer];
    return (ltea_cf32){(float)((symbol == '+') - (symbol == '-')),
                       (float)((symbol == 'j') - (symbol == 'J'))};
}

static void read_matrix(const shelf *from, size_t index, ltea_cf32 *precoder)
{
    const size_t n_layers = from->n_layers;
    float by_layer[LTEA_MAX_LAYERS] = {0};
    float total = 0;
    for (size_t i = 0; i < from->n_tx * n_layers; i++) {
        precoder[i] = unscaled_entry(from, index, i / n_layers, i % n_layers);
        by_layer[i % n_layers] += cf_power(precoder[i]);
        total += cf_power(precoder[i]);
    }
    for (size_t i = 0; i < from->n_tx * n_layers; i++) {
        const float power = from->scaling == TOTAL_POWER ? total
                            : from->scaling == ANTENNA_POWER
                                ? (float)from->n_tx
                                : by_layer[i % n_layers] * (float)n_layers;
        precoder[i] = cf_scale(precoder[i], 1 / sqrtf(power));
    }
}

static ltea_status check_shape(ltea_codebook codebook, unsigned n_tx, unsigned n_layers)
{
    LTEA_REQUIRE_RANGE(codebook, LTEA_CODEBOOK_REL8, LTEA_CODEBOOK_CM_FRIENDLY_EQUAL);
    LTEA_REQUIRE(find_shelf(codebook, n_tx, n_layers) != NULL,
                 "codebook has no precoders for n_tx %u and n_layers %u", n_tx, n_layers);
    return LTEA_OK;
}

ltea_status ltea_codebook_entry(ltea_codebook codebook, unsigned n_tx, unsigned n_layers,
                                unsigned index, ltea_cf32 *precoder, size_t n_precoder)
{
    LTEA_TRY(check_shape(codebook, n_tx, n_layers));
    LTEA_REQUIRE_RANGE(index, 0, ltea_codebook_size(codebook, n_tx, n_layers) - 1);
    LTEA_REQUIRE_OUTPUT(precoder, n_precoder, n_tx * n_layers);
    read_matrix(find_shelf(codebook, n_tx, n_layers), index, precoder);
    return LTEA_OK;
}

ltea_status ltea_codebook_entries(ltea_codebook codebook, unsigned n_tx, unsigned n_layers,
                                  ltea_cf32 *precoders, size_t n_precoders)
{
    LTEA_TRY(check_shape(codebook, n_tx, n_layers));
    const size_t size = ltea_codebook_size(codebook, n_tx, n_layers);
    LTEA_REQUIRE_OUTPUT(precoders, n_precoders, size * n_tx * n_layers);
    for (size_t index = 0; index < size; index++) {
        read_matrix(find_shelf(codebook, n_tx, n_layers), index,
                    precoders + index * n_tx * n_layers);
    }
    return LTEA_OK;
}
