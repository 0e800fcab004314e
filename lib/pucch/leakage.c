/*
 * A neighbour's energy has a part that correlates with the decoded message, and a part that differs
 * from it. Only the first can raise a false alarm, and the delay prior predicts how much of it
 * arrives at our cyclic shift. The second leaks alike, and is ours in no case, so what arrives of
 * it shows whether the prediction is too low or too high.
 *
 * No bound on leakage holds for every delay and fade. The constants here were fitted in simulation,
 * to keep false alarms in bounds with neighbours 2 us early or late in AWGN, EVA and ETU, and to
 * lose as few real users as that allows. tests/pucch/test_neighbours.c has such cases.
 */
#include "pucch/leakage.h"

#include "base/check.h"
#include "dsp/vector.h"

/* What one antenna's estimate of a user's leakage is worth, in independent powers. */
#define SAMPLES_PER_ANTENNA 3.0F
/* Antennas that see the same leakage give it a longer tail: by this power of their number. */
#define COHERENCE_EXPONENT 0.75F
/* The prediction is raised to this multiple of what the differing part shows, but not too far. */
#define EXCESS_MARGIN 4.0F
#define MOST_SCALE 5.0F
/* Nor is it ever lowered beyond this. */
#define LEAST_SCALE 0.15F
/* The share of our own energy that differs from our message at an offset of 400 Hz. */
#define OWN_VARIATION 0.15F
/*
 * The frequency offset that another user's cover code is taken to suffer, with one antenna. The
 * threshold lets about twice that pass. It is lower with more antennas, so the allowance grows.
 */
#define NEIGHBOUR_OFFSET_HZ 210
/* By how many standard deviations a shift must exceed the floor to be suspected of a user. */
#define UNSEEN_DEVIATIONS 1.3F
/* From this SNR of a matched row on, our own shift is too strong to be such a user's leakage. */
#define STRONG 20

/* The users on the other shifts of one matched row. */
typedef struct neighbour_energies {
    float matching[WIDTH], differing[WIDTH]; /* Their energies, by shift. */
    float n_independent;                     /* The antennas that see them independently. */
    bool is_empty;
} neighbour_energies;

/* Factors on the predicted leakage. */
typedef struct corrections {
    float raise; /* 1 or more. */
    float lower; /* Applies if below 1, and only to a filter that is our plain cyclic shift. */
} corrections;

static float rows_behind(const subframe_view *view, const matched_row *match)
{
    return (float)count_shifted_rows(view->plan->family, match->slot->rows);
}

static float sum_of_products(const float *a, const float *b)
{
    float sum = 0;
    for (size_t shift = 0; shift < WIDTH; shift++) {
        sum += a[shift] * b[shift];
    }
    return sum;
}

/* The participation ratio of the antennas' Gram matrix: 1 if they all see the same. */
static float independent_antennas(const slot_block *row)
{
    float trace = 0;
    float squares = 0;
    for (size_t rx = 0; rx < row->n_rx; rx++) {
        for (size_t other = 0; other <= rx; other++) {
            const ltea_cf32 product = ltea_vector()->dot(row->at[rx][0], row->at[other][0], WIDTH);
            trace += other == rx ? product.re : 0;
            squares += (other == rx ? 1.0F : 2.0F) * cf_power(product);
        }
    }
    return squares > 1e-30F ? trace * trace / squares : 1;
}

/* Splits each neighbour's energy into what matches the decoded message and what differs from it. */
static void split_neighbours(const subframe_view *view, const matched_row *match,
                             neighbour_energies *others)
{
    const slot_observation *const slot = match->slot;
    const float n_rows = rows_behind(view, match);
    const float n_live = (float)match->row.n_live;
    /*
     * A user too weak to have been found can still show in the matched row. It cannot put much at
     * our shift, so if much is there, what lies beside it is taken to be ours.
     */
    const float most_unseen = match->floor * n_rows * plausible_ratio(n_rows * n_live);
    const float threshold = match->floor * (1 + UNSEEN_DEVIATIONS / sqrtf(n_live)) +
                            LTEA_MAX(match->powers[0] - STRONG * match->floor, 0);
    *others = (neighbour_energies){.n_independent = 1, .is_empty = true};
    for (size_t shift = 1; shift < WIDTH; shift++) {
        const float matched = match->powers[shift];
        if (slot->uses[shift].owner == OWNER_NEIGHBOUR &&
            (slot->users->powers[shift] > 0 || matched > threshold)) {
            const float energy = n_rows * slot->users->powers[shift];
            const float seen = n_rows * slot->users->seen[shift];
            const float share = seen > matched ? matched / seen : 1;
            others->matching[shift] =
                LTEA_MAX(share * energy, LTEA_MIN(matched - threshold, most_unseen));
            others->differing[shift] = (1 - share) * energy;
            others->is_empty = false;
        }
    }
    if (!others->is_empty) {
        others->n_independent = independent_antennas(&match->row);
    }
}

/* Sums over the matched rows, of energies at our shift. */
typedef struct energy_sums {
    float matching, differing; /* As predicted from the neighbours. */
    float found;               /* What is measured to differ from the message. */
    float explained;           /* The part of that which the noise and our own Doppler explain. */
    float freedom;             /* The independent powers in `found`. */
    float weakest, strongest;  /* The least and the most that matches it in a row. */
} energy_sums;

static energy_sums add_up(const subframe_view *view, const matched_row *rows,
                          const neighbour_energies *others, size_t n_rows)
{
    energy_sums sums = {.weakest = INFINITY};
    for (size_t i = 0; i < n_rows; i++) {
        const float n_behind = rows_behind(view, &rows[i]);
        const float ours = rows[i].powers[0];
        sums.matching += sum_of_products(view->prior->into_ours, others[i].matching);
        sums.differing += sum_of_products(view->prior->into_ours, others[i].differing);
        sums.found += LTEA_MAX(n_behind * rows[i].slot->users->seen[0] - ours, 0);
        sums.explained += (n_behind - 1) * rows[i].floor + OWN_VARIATION * ours;
        sums.freedom += (n_behind - 1) * others[i].n_independent;
        sums.weakest = LTEA_MIN(sums.weakest, ours + rows[i].floor);
        sums.strongest = LTEA_MAX(sums.strongest, ours + rows[i].floor);
    }
    return sums;
}

/* Compares what differs from the message at our shift with the prediction for it. */
static corrections check_prediction(energy_sums sums, unsigned n_bits, double false_alarm)
{
    if (sums.freedom == 0 || sums.differing + sums.matching == 0) {
        return (corrections){1, 1};
    }
    /* A neighbour who sends just our message shows nothing. Its weight holds both factors at 1. */
    const float raise = (EXCESS_MARGIN * (sums.found - sums.explained) + 0.2F * sums.matching) /
                        (sums.differing + 0.2F * sums.matching);
    /*
     * An upper confidence bound: a mean of n powers is below x times the truth about x^n of the
     * time, and more often since the decoder has chosen the message that leaves least.
     */
    const double level = false_alarm / sqrt((double)(1U << n_bits));
    const float bound = sums.found * (float)pow(level, -1 / sums.freedom);
    const float lower = (bound + 0.01F * sums.matching) / (sums.differing + 0.01F * sums.matching);
    /* One late neighbour among punctual ones escapes that check, but shows in one slot only. */
    return (corrections){LTEA_CLAMP(raise, 1, MOST_SCALE),
                         LTEA_MAX(lower, LEAST_SCALE * sqrtf(sums.strongest / sums.weakest))};
}

static void add_interference(const matched_row *match, float variance, null_filter *filter)
{
    filter->variance += variance;
    filter->uncertainty += variance * variance / (SAMPLES_PER_ANTENNA * (float)match->row.n_live);
}

/* Sets the variance of a filter that lets through `leakage` of each shift's user, times `scale`. */
static void set_variance(const matched_row *match, const neighbour_energies *others,
                         const float *leakage, float scale, null_filter *filter)
{
    filter->variance = match->floor * (float)ltea_vector()->energy(filter->taps, WIDTH);
    filter->uncertainty = 0;
    for (size_t shift = 1; shift < WIDTH; shift++) {
        add_interference(match, scale * leakage[shift] * others->matching[shift], filter);
    }
}

/* Chooses between the MVDR filter and the plain cyclic shift, and sets its variance. */
static void design_filter(const subframe_view *view, const matched_row *match,
                          const neighbour_energies *others, const ltea_cf32 *response,
                          corrections factors, null_filter *filter)
{
    const delay_prior *const prior = view->prior;
    const float n_bits = (float)view->plan->message.n_bits;
    const float scale = powf((float)match->row.n_live / others->n_independent, COHERENCE_EXPONENT);
    float leakage[PADDED];
    ltea_pucch_leakage(prior, response, leakage);
    /* Leakage far below the noise, or below what is at our shift, is not worth rejecting. */
    if (sum_of_products(leakage, others->matching) >
        LTEA_MAX(0.1F * match->floor, 0.001F * match->powers[0])) {
        interference model;
        ltea_pucch_model_interference(&prior->worst, others->matching, match->floor, &model);
        ltea_pucch_reject(&model, response, filter->taps);
        ltea_pucch_leakage(prior, filter->taps, leakage);
    }
    /* The threshold grows with the number of messages. A bound on leakage need not grow with it. */
    set_variance(match, others, leakage, scale * factors.raise / sqrtf(2 + 0.2F * n_bits), filter);
    /* Neighbours who are shown to be on time are better rejected by the plain cyclic shift. */
    if (factors.lower < 1) {
        null_filter plain;
        ltea_vector()->scale(view->setup->ramps[0], 1 / sqrtf(WIDTH), plain.taps, WIDTH);
        /* A measurement has no such slack, and a long message can be chosen to suit the leak. */
        set_variance(match, others, prior->into_ours,
                     scale * factors.lower * (0.5F + 0.07F * n_bits), &plain);
        plain.uncertainty = 0; /* The confidence bound has allowed for it. */
        const float gain = cf_power(ltea_vector()->dot(plain.taps, response, WIDTH));
        *filter = plain.variance < gain * filter->variance ? plain : *filter;
    }
}

void ltea_pucch_filter_neighbours(const subframe_view *view, const matched_row *rows, size_t n_rows,
                                  const ltea_cf32 *response, double false_alarm,
                                  null_filter *filters)
{
    neighbour_energies others[MAX_PORTS * LTEA_SLOTS];
    bool is_alone = true;
    LTEA_ASSERT(n_rows <= LTEA_COUNT(others));
    for (size_t i = 0; i < n_rows; i++) {
        split_neighbours(view, &rows[i], &others[i]);
        is_alone &= others[i].is_empty;
        filters[i].variance = rows[i].floor;
        filters[i].uncertainty = 0;
        memcpy(filters[i].taps, response, sizeof filters[i].taps);
    }
    if (is_alone) {
        return;
    }
    const corrections factors = check_prediction(add_up(view, rows, others, n_rows),
                                                 view->plan->message.n_bits, false_alarm);
    for (size_t i = 0; i < n_rows; i++) {
        design_filter(view, &rows[i], &others[i], response, factors, &filters[i]);
    }
}

/*
 * Another cover code stays orthogonal to ours only while its channel is constant and no symbol is
 * blanked. A phase that turns by w per symbol lets in w times the correlation of the symbols with
 * our code times a ramp in time, to which we ourselves contribute nothing.
 */
void ltea_pucch_add_other_covers(const subframe_view *view, const matched_row *match,
                                 const ltea_cf32 *weights, null_filter *filter)
{
    const slot_block *const symbols = match->slot->symbols;
    float middle = 0;
    float n_used = 0;
    for (size_t symbol = 0; symbol < symbols->n_rows; symbol++) {
        middle += cf_power(weights[symbol]) * (float)symbol;
        n_used += cf_power(weights[symbol]) > 0 ? 1.0F : 0.0F;
    }
    float sloping = 0;
    float others = 0;
    for (size_t rx = 0; rx < symbols->n_rx; rx++) {
        ltea_cf32 level = {0, 0};
        ltea_cf32 slope = {0, 0};
        for (size_t symbol = 0; symbol < symbols->n_rows; symbol++) {
            const ltea_cf32 seen = cf_mul_conj(
                ltea_vector()->dot(symbols->at[rx][symbol], filter->taps, WIDTH), weights[symbol]);
            level = cf_add(level, seen);
            slope = cf_add(slope, cf_scale(seen, (float)symbol - middle));
            others += cf_power(seen);
        }
        others -= cf_power(level) / n_used;
        sloping += cf_power(slope);
    }
    const float n_live = (float)symbols->n_live;
    const float noise = match->floor * (float)ltea_vector()->energy(filter->taps, WIDTH);
    const float ramp_energy = (float)(symbols->n_rows * symbols->n_rows - 1) / 12;
    const float radians =
        (float)(2e-3 * M_PI * NEIGHBOUR_OFFSET_HZ) / (float)view->setup->carrier.n_symbols;
    sloping = LTEA_MAX(sloping / n_live - 2 * ramp_energy * noise, 0);
    /* This is a worst case, so as much of it as the threshold's slack can absorb is left out. */
    const float leaked = radians * radians * sqrtf(n_live) * sloping;
    add_interference(match, LTEA_MAX(leaked - 0.2F * noise, 0), filter);
    /* A blanked symbol lets in what the others send on it, at most 3 times their mean power. */
    others = LTEA_MAX(others / n_live - noise, 0);
    filter->variance += 3 * match->slot->blanked * match->slot->blanked / n_used * others;
}
