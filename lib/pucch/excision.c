/*
 * Pulse blanking, and the excision of spurs by subspace projection.
 *
 * A spur, or the skirt of one outside the block (a DC offset, say), has the same shape across the
 * subcarriers in every symbol. A user has not, since the cyclic shift hops from symbol to symbol.
 * So a spur is the principal eigenvector of the symbols' covariance, found here by power iteration.
 * Both remedies spoil the orthogonality between users, so neither may be set off by users alone.
 */
#include "pucch/excision.h"

#include "dsp/vector.h"
#include "pucch/despread.h"
#include "pucch/noise.h"
#include "pucch/resource.h"

/*
 * Three users of format 1 on one cyclic shift can give a symbol 3 times the energy of the slot's
 * next strongest, and two symbols 9 times that of the third. A burst must exceed that.
 */
#define ONE_SYMBOL_RATIO 3.2F
#define TWO_SYMBOL_RATIO 10.0F
/* A spur's weakest symbol has at least this share of its mean power. */
#define STEADINESS 0.15F
/*
 * Its DMRS symbols have this share. Format 3's data can gather on a few subcarriers; DMRS cannot.
 */
#define PILOT_STEADINESS 0.55F
/* With no spare combination to check against, a spur must hold this share of the energy. */
#define UNCHECKED_SHARE 0.6F
/* A spur may cancel in the spare combination or a cover code, so those may grow by this factor. */
#define TOLERANCE 1.5F

enum {
    MAX_SPURS = 3,
    POWER_ITERATIONS = 4
};

/* How users would fill the slot. */
typedef struct slot_layout {
    const pucch_setup *setup;
    const basis *to_shifts;
    const slot_resource *resource;
    pucch_family family;
} slot_layout;

/* What the two remedies know of one antenna's slot. */
typedef struct antenna_slot {
    ltea_cf32 (*rows)[WIDTH];
    float by_symbol[SLOT_SYMBOLS], by_subcarrier[WIDTH], energy;
    float kept[SLOT_SYMBOLS]; /* The factor that blanking has applied. */
    float recurring;          /* The share of the energy that looks like a spur at first sight. */
} antenna_slot;

/* A tone correlates from one symbol to the next; other narrowband signals fill one subcarrier. */
static void measure(antenna_slot *antenna, size_t n_symbols)
{
    const ltea_cf32 *const values = (ltea_cf32 *)antenna->rows;
    ltea_pucch_block()->energies(values, n_symbols, antenna->by_symbol, antenna->by_subcarrier);
    float energy = 0;
    float strongest = 0;
    for (size_t i = 0; i < WIDTH; i++) {
        energy += antenna->by_subcarrier[i];
        strongest = LTEA_MAX(strongest, antenna->by_subcarrier[i]);
    }
    antenna->energy = energy = LTEA_MAX(energy, 1e-30F);
    const ltea_cf32 lagged = ltea_vector()->dot(values + WIDTH, values, (n_symbols - 1) * WIDTH);
    antenna->recurring =
        LTEA_MAX(sqrtf(cf_power(cf_scale(lagged, 1 / energy))), strongest / energy);
}

/* Weights a burst's symbols by the inverse of their energy, as maximum-ratio combining would. */
static void blank(const slot_layout *layout, antenna_slot *antenna)
{
    const size_t n_symbols = layout->resource->n_symbols;
    float negated[SLOT_SYMBOLS];
    float lowest[3];
    for (size_t symbol = 0; symbol < n_symbols; symbol++) {
        negated[symbol] = -antenna->by_symbol[symbol];
    }
    three_lowest(negated, n_symbols, lowest);
    const float top[3] = {-lowest[0], -lowest[1], -lowest[2]};
    const bool two = top[1] > TWO_SYMBOL_RATIO * top[2];
    if (!two && top[0] <= ONE_SYMBOL_RATIO * top[1]) {
        return;
    }
    for (size_t symbol = 0; symbol < n_symbols; symbol++) {
        if (antenna->by_symbol[symbol] >= top[two]) {
            /* Format 3's noise is judged from its few pilots, so those keep the others' energy. */
            const bool is_gauge =
                layout->family == FAMILY_3 && layout->resource->symbols[symbol].is_pilot;
            const float ratio = top[2] / antenna->by_symbol[symbol];
            const float factor = is_gauge ? sqrtf(ratio) : ratio;
            ltea_vector()->scale(antenna->rows[symbol], factor, antenna->rows[symbol], WIDTH);
            antenna->kept[symbol] *= factor;
        }
    }
    measure(antenna, n_symbols);
}

/*
 * Finds the unit vector `shape` that holds most of the antennas' energy, each antenna counting
 * alike. `shares` receives the part of the energy that lies along it in each symbol.
 */
static void find_shape(const antenna_slot *antennas, size_t n_antennas, size_t n_symbols,
                       ltea_cf32 *shape, float *shares)
{
    const antenna_slot *start = antennas;
    for (size_t rx = 1; rx < n_antennas; rx++) {
        start = antennas[rx].recurring > start->recurring ? &antennas[rx] : start;
    }
    ltea_cf32 next[WIDTH];
    ltea_vector()->scale(start->rows[start->kept[2] < 1 ? 4 : 2], 1 / sqrtf(start->energy), next,
                         WIDTH);
    for (int round = 0; round <= POWER_ITERATIONS; round++) {
        const float norm = sqrtf((float)ltea_vector()->energy(next, WIDTH) + 1e-30F);
        ltea_vector()->scale(next, 1 / norm, shape, WIDTH);
        memset(next, 0, sizeof next);
        memset(shares, 0, n_symbols * sizeof *shares);
        for (const antenna_slot *antenna = antennas; antenna < antennas + n_antennas; antenna++) {
            for (size_t symbol = 0; symbol < n_symbols; symbol++) {
                const ltea_cf32 along = ltea_vector()->dot(shape, antenna->rows[symbol], WIDTH);
                shares[symbol] += cf_power(along) / (antenna->energy * (float)n_antennas);
                ltea_vector()->accumulate(antenna->rows[symbol],
                                          cf_scale(along, 1 / antenna->energy), next, WIDTH);
            }
        }
    }
}

static void project_out(const ltea_cf32 *shape, ltea_cf32 *row)
{
    ltea_vector()->accumulate(shape, cf_scale(ltea_vector()->dot(row, shape, WIDTH), -1), row,
                              WIDTH);
}

/* Where users leave room, which a spur fills and so does the damage that a projection does them. */
typedef struct vacancies {
    float spare;  /* The energy of the combination of symbols that no user sends. */
    float lowest; /* That of the emptiest three cyclic shifts. */
    float cover;  /* In format 3, that of the emptiest other cover code. */
} vacancies;

/* Measures them with `shape` projected out. Each antenna counts alike. */
static vacancies measure_vacancies(const slot_layout *layout, const antenna_slot *antennas,
                                   size_t n_antennas, const ltea_cf32 *shape)
{
    const slot_resource *const resource = layout->resource;
    slot_block block = {.n_rx = n_antennas, .n_rows = resource->n_symbols};
    for (size_t rx = 0; rx < n_antennas; rx++) {
        for (size_t symbol = 0; symbol < block.n_rows; symbol++) {
            ltea_vector()->scale(antennas[rx].rows[symbol], 1 / sqrtf(antennas[rx].energy),
                                 block.at[rx][symbol], WIDTH);
            project_out(shape, block.at[rx][symbol]);
        }
    }
    slot_survey survey;
    ltea_pucch_remove_sequences(layout->setup, layout->family, resource, &block, &block);
    ltea_pucch_survey(layout->to_shifts, layout->family, resource, &block, &survey);

    vacancies found = {.cover = survey.n_covers > 0 ? INFINITY : 0};
    float by_shift[WIDTH] = {0};
    for (size_t rx = 0; rx < n_antennas; rx++) {
        for (size_t shift = 0; shift < WIDTH; shift++) {
            by_shift[shift] += survey.total[rx][shift];
            found.spare += survey.spare[rx][shift];
        }
    }
    for (size_t code = 1; code < survey.n_covers; code++) {
        float energy = 0;
        for (size_t rx = 0; rx < n_antennas; rx++) {
            energy += survey.covers[rx][code];
        }
        found.cover = LTEA_MIN(found.cover, energy);
    }
    float lowest[3];
    three_lowest(by_shift, WIDTH, lowest);
    found.lowest = lowest[0] + lowest[1] + lowest[2];
    return found;
}

/* Symbols with one cyclic shift are changed alike, so they must not cancel among themselves. */
static bool can_show_damage(const slot_resource *resource, const ltea_cf32 *signs)
{
    float by_shift[WIDTH] = {0};
    for (size_t symbol = 0; symbol < resource->n_symbols; symbol++) {
        by_shift[resource->symbols[symbol].shift] += signs[symbol].re;
    }
    bool shows = false;
    for (size_t shift = 0; shift < WIDTH; shift++) {
        shows |= fabsf(by_shift[shift]) > 0.1F;
    }
    return shows;
}

/* The share that the largest eigenvalue has in this many rows of noise (Marchenko and Pastur). */
static float noise_edge(size_t n_rows)
{
    const float root = 1 / sqrtf(WIDTH) + 1 / sqrtf((float)n_rows);
    return root * root;
}

/* A spur is strong and steady, and projecting it out empties the vacancies. */
static bool is_spur(const slot_layout *layout, const antenna_slot *antennas, size_t n_antennas,
                    const ltea_cf32 *shape, const float *shares)
{
    static const ltea_cf32 nothing[WIDTH];
    const size_t n_symbols = layout->resource->n_symbols;
    float share = 0;
    float in_pilots = 0;
    float weakest = 1;
    for (size_t symbol = 0; symbol < n_symbols; symbol++) {
        share += shares[symbol];
        /* A blanked symbol says nothing. */
        const float shown = antennas->kept[symbol] < 1 ? 1 : shares[symbol];
        weakest = LTEA_MIN(weakest, shown);
        in_pilots += layout->resource->symbols[symbol].is_pilot ? shown : 0;
    }
    const float mean = share / (float)n_symbols;
    if (share < noise_edge(n_symbols * n_antennas) || weakest < STEADINESS * mean ||
        in_pilots < PILOT_STEADINESS * mean * (float)count_symbols(layout->resource, true)) {
        return false;
    }
    ltea_cf32 signs[SLOT_SYMBOLS];
    const bool has_spare = ltea_pucch_spare_signs(layout->family, layout->resource, signs) > 0 &&
                           can_show_damage(layout->resource, signs);
    const vacancies before = measure_vacancies(layout, antennas, n_antennas, nothing);
    const vacancies after = measure_vacancies(layout, antennas, n_antennas, shape);
    return after.lowest <= (1 - share / 2) * before.lowest &&
           after.cover <= TOLERANCE * before.cover &&
           (has_spare ? after.spare <= TOLERANCE * before.spare : share > UNCHECKED_SHARE);
}

/* Removes one spur that some antennas have in common, and returns whether there was one. */
static bool remove_spur(const slot_layout *layout, antenna_slot *antennas, size_t n_antennas)
{
    const size_t n_symbols = layout->resource->n_symbols;
    float recurring = 0;
    for (size_t rx = 0; rx < n_antennas; rx++) {
        recurring += antennas[rx].recurring / (float)n_antennas;
    }
    /* Noise gives about 0.15, and a user 0.14 for each symbol that repeats the shift before it. */
    if (recurring < LTEA_MAX(0.7F * noise_edge(n_symbols * n_antennas), 0.17F)) {
        return false;
    }
    ltea_cf32 shape[WIDTH];
    float shares[SLOT_SYMBOLS];
    find_shape(antennas, n_antennas, n_symbols, shape, shares);
    if (!is_spur(layout, antennas, n_antennas, shape, shares)) {
        return false;
    }
    for (size_t rx = 0; rx < n_antennas; rx++) {
        for (size_t symbol = 0; symbol < n_symbols; symbol++) {
            project_out(shape, antennas[rx].rows[symbol]);
        }
        measure(&antennas[rx], n_symbols);
        blank(layout, &antennas[rx]);
    }
    return true;
}

static void remove_spurs(const slot_layout *layout, antenna_slot *antennas, size_t n_antennas)
{
    int n_removed = 0;
    while (n_removed < MAX_SPURS && remove_spur(layout, antennas, n_antennas)) {
        n_removed++;
    }
}

void ltea_pucch_excise(const pucch_setup *setup, const basis *to_shifts, pucch_family family,
                       const slot_resource *resource, slot_block *block, float *blanked)
{
    const slot_layout layout = {setup, to_shifts, resource, family};
    antenna_slot antennas[LTEA_MAX_RX];
    for (size_t rx = 0; rx < block->n_rx; rx++) {
        antennas[rx].rows = block->at[rx];
        for (size_t symbol = 0; symbol < SLOT_SYMBOLS; symbol++) {
            antennas[rx].kept[symbol] = 1;
        }
        measure(&antennas[rx], block->n_rows);
        blank(&layout, &antennas[rx]);
    }
    /* Together the antennas find a weaker spur; singly, one that the others do not have. */
    remove_spurs(&layout, antennas, block->n_rx);
    *blanked = 0;
    for (size_t rx = 0; rx < block->n_rx; rx++) {
        if (block->n_rx > 1) {
            remove_spurs(&layout, &antennas[rx], 1);
        }
        float lost = 0;
        for (size_t symbol = 0; symbol < block->n_rows; symbol++) {
            lost += 1 - antennas[rx].kept[symbol];
        }
        *blanked = LTEA_MAX(*blanked, lost);
    }
}
