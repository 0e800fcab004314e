/*
 * The precoding codebooks: those of TS 36.211 for the Release 8 downlink and the Release 10 uplink,
 * and those that Berardinelli (2010) proposes.
 *
 * A matrix is spelled as a string, with one word for each antenna and one character for each layer.
 * The characters + - j J 0 stand for 1, -1, j, -j and 0. It is scaled when it is read. The number
 * at the end of a table's name is the rank.
 */
#include "base/check.h"
#include "base/scalar.h"

#include <lteaphy/precoding.h>

/*
 * Two ports: TS 36.211, Table 6.3.4.2.3-1. The last two vectors turn an antenna off, and are not in
 * the downlink's codebook.
 */
static const char *const two_ports_1[] = {"+ +", "+ -", "+ j", "+ J", "+ 0", "0 +"};
static const char *const two_ports_2[] = {"+0 0+", "++ +-", "++ jJ"};

/* The uplink on four ports: TS 36.211, Tables 5.3.3A.2-2 to 5.3.3A.2-5. */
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

/*
 * Berardinelli (2010): vectors that turn two antennas off, (5.22); matrices that preserve the cubic
 * metric (CM) with one layer on each antenna, (5.24) and (5.25); and "CM-friendly" ones with two
 * layers on each antenna, (5.27).
 */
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
 * The downlink on four ports: TS 36.211, Table 6.3.4.2.3-2. A precoder consists of some columns of
 * the Householder matrix I - u u^H / 2. Each row here gives the phases of u, in units of pi / 4,
 * and the columns for ranks 1 to 4, counted from 1.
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
    ANTENNA_POWER, /* Each non-zero entry has power 1 / n_tx, however many antennas are off. */
    LAYER_POWER    /* Each column has power 1 / n_layers. */
} scaling;

/* The precoders of one codebook for one number of antennas and one rank. */
typedef struct codebook_table {
    ltea_codebook codebook;
    unsigned n_tx, n_layers;
    scaling scaling;
    size_t n_householder;       /* The first indices are this many Householder precoders. */
    const char *const *spelled; /* The matrices of the remaining indices. */
    size_t n_spelled;
} codebook_table;

#define ALL(matrices) matrices, LTEA_COUNT(matrices)

static const codebook_table tables[] = {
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

static const codebook_table *find_table(ltea_codebook codebook, unsigned n_tx, unsigned n_layers)
{
    for (const codebook_table *s = tables; s < tables + LTEA_COUNT(tables); s++) {
        if (s->codebook == codebook && s->n_tx == n_tx && s->n_layers == n_layers) {
            return s;
        }
    }
    return NULL;
}

size_t ltea_codebook_size(ltea_codebook codebook, unsigned n_tx, unsigned n_layers)
{
    const codebook_table *const found = find_table(codebook, n_tx, n_layers);
    return found != NULL ? found->n_householder + found->n_spelled : 0;
}

static ltea_cf32 unscaled_entry(const codebook_table *table, size_t index, size_t tx, size_t layer)
{
    if (index < table->n_householder) {
        /* Twice the Householder matrix has 1 on its diagonal, and -u(tx) conj(u(column)) off it. */
        const uint8_t *const phases = householder[index].phases;
        const size_t column =
            (size_t)(householder[index].columns[table->n_layers - 1][layer] - '1');
        return cf_scale(cf_from_turns((phases[tx] - phases[column]) / 8.0), tx == column ? 1 : -1);
    }
    const char symbol =
        table->spelled[index - table->n_householder][tx * (table->n_layers + 1) + layer];
    return (ltea_cf32){(float)((symbol == '+') - (symbol == '-')),
                       (float)((symbol == 'j') - (symbol == 'J'))};
}

static void read_matrix(const codebook_table *table, size_t index, ltea_cf32 *precoder)
{
    LTEA_ASSERT(index < table->n_householder + table->n_spelled);
    const size_t n_layers = table->n_layers;
    float layer_powers[LTEA_MAX_LAYERS] = {0};
    float total = 0;
    for (size_t i = 0; i < table->n_tx * n_layers; i++) {
        precoder[i] = unscaled_entry(table, index, i / n_layers, i % n_layers);
        layer_powers[i % n_layers] += cf_power(precoder[i]);
        total += cf_power(precoder[i]);
    }
    for (size_t i = 0; i < table->n_tx * n_layers; i++) {
        const float power = table->scaling == TOTAL_POWER ? total
                            : table->scaling == ANTENNA_POWER
                                ? (float)table->n_tx
                                : layer_powers[i % n_layers] * (float)n_layers;
        precoder[i] = cf_scale(precoder[i], 1 / sqrtf(power));
    }
}

static ltea_status check_shape(ltea_codebook codebook, unsigned n_tx, unsigned n_layers)
{
    LTEA_REQUIRE_RANGE(codebook, LTEA_CODEBOOK_REL8, LTEA_CODEBOOK_CM_FRIENDLY_EQUAL);
    LTEA_REQUIRE(find_table(codebook, n_tx, n_layers) != NULL,
                 "codebook has no precoders for n_tx %u and n_layers %u", n_tx, n_layers);
    return LTEA_OK;
}

ltea_status ltea_codebook_entry(ltea_codebook codebook, unsigned n_tx, unsigned n_layers,
                                unsigned index, ltea_cf32 *precoder, size_t n_precoder)
{
    LTEA_TRY(check_shape(codebook, n_tx, n_layers));
    LTEA_REQUIRE_RANGE(index, 0, ltea_codebook_size(codebook, n_tx, n_layers) - 1);
    LTEA_REQUIRE_OUTPUT(precoder, n_precoder, n_tx * n_layers);
    read_matrix(find_table(codebook, n_tx, n_layers), index, precoder);
    return LTEA_OK;
}

ltea_status ltea_codebook_entries(ltea_codebook codebook, unsigned n_tx, unsigned n_layers,
                                  ltea_cf32 *precoders, size_t n_precoders)
{
    LTEA_TRY(check_shape(codebook, n_tx, n_layers));
    const size_t size = ltea_codebook_size(codebook, n_tx, n_layers);
    LTEA_REQUIRE_OUTPUT(precoders, n_precoders, size * n_tx * n_layers);
    for (size_t index = 0; index < size; index++) {
        read_matrix(find_table(codebook, n_tx, n_layers), index,
                    precoders + index * n_tx * n_layers);
    }
    return LTEA_OK;
}
