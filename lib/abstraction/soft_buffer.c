/*
 * Follows rate matching (TS 36.212, 5.1.4.1.2) with mutual information (MI) in place of bits.
 *
 * 1. Each SINR gives a bit SNR for each level of the modulation. They add to those of earlier
 *    transmissions of the same version, place by place, and the mean MI of each level is kept.
 * 2. The versions' ends cut the circular buffer into spans. Within a span the levels recur with a
 *    short period. Where versions overlap, or one wraps around, their bit SNRs add.
 * 3. The MI of all bits is summed.
 *
 * So new parity bits add their whole MI, and repeated bits only what the stronger LLR brings.
 */
#include "abstraction/soft_buffer.h"

#include "base/check.h"
#include "coding/transport.h"

/* No sum of bit SNRs, or of MI, comes near this. */
#define VALUE_LIMIT 1e20F

enum {
    MAX_MATCHED = MAX_LINK_LAYERS * LTEA_MAX_PRB * LTEA_PRB_SUBCARRIERS * LTEA_MAX_SYMBOLS * 8,
    MAX_PERIOD = 24, /* The least common multiple of the modulations' bits. */
    MAX_CUTS = 2 * LTEA_MAX_LINK_VERSIONS + 3
};

static bool all_within(const float *values, size_t n_values, float low)
{
    int outside = 0;
#pragma omp simd reduction(| : outside)
    for (size_t i = 0; i < n_values; i++) {
        outside |= !((values[i] >= low) & (values[i] <= VALUE_LIMIT));
    }
    return !outside;
}

bool ltea_soft_buffer_is_valid(const soft_buffer *self)
{
    bool valid = self->n_versions >= 1 && self->n_versions <= LTEA_MAX_LINK_VERSIONS &&
                 self->n_places >= 1 && self->n_places <= MAX_SAMPLES &&
                 all_within(self->surplus, MAX_CODE_BLOCKS, -VALUE_LIMIT) &&
                 all_within(&self->total, 1, 0) && all_within(&self->spread.whole, 1, 0) &&
                 all_within(&self->spread.by_prb, 1, 0);
    /* The places' bit SNRs need no check: look_up() takes any float. */
    for (size_t i = 0; valid && i < self->n_versions; i++) {
        const version *const own = &self->versions[i];
        valid = own->start <= 3 * (LTEA_TURBO_MAX_BITS + TURBO_STREAM_TAIL) &&
                own->n_matched <= MAX_MATCHED && own->n_levels >= 1 &&
                own->n_levels <= MAX_LEVELS && all_within(own->bit_snr, MAX_LEVELS, 0);
    }
    return valid;
}

static bool is_same_version(const version *a, const version *b)
{
    return a->start == b->start && a->n_matched == b->n_matched && a->n_levels == b->n_levels;
}

/* The rows of the MI table that many SNRs lie at, and their weights. */
typedef struct lookups {
    int32_t rows[MAX_LEVELS * MAX_SAMPLES];
    float own[MAX_LEVELS * MAX_SAMPLES], next[MAX_LEVELS * MAX_SAMPLES];
} lookups;

static void look_up(const float *snr, size_t n_snrs, lookups *found)
{
#pragma omp simd
    for (size_t i = 0; i < n_snrs; i++) {
        found->rows[i] = weigh_rows(snr[i], &found->own[i], &found->next[i]);
    }
}

/* Adds a transmission's bit SNRs to the places', and gives its own MI by place and by level. */
static void add_places(const symbol_sinrs *symbols, ltea_modulation modulation,
                       float *restrict bit_snr, float *restrict per_place,
                       float *restrict per_level)
{
    lookups found;
    look_up(symbols->values, symbols->n_values, &found);
    for (size_t i = 0; i < symbols->n_values; i++, bit_snr += MAX_LEVELS) {
        const information_row *const row = rows_of(modulation) + found.rows[i];
        const float own = found.own[i];
        const float next = found.next[i];
        per_place[i] = own * row[0].per_bit + next * row[1].per_bit;
        for (size_t level = 0; level < MAX_LEVELS; level++) {
            bit_snr[level] += own * row[0].bit_snr[level] + next * row[1].bit_snr[level];
            per_level[level] += own * row[0].per_level[level] + next * row[1].per_level[level];
        }
    }
}

/* Sums the MI of each level over the places, from their bit SNRs. */
static void sum_levels(const float *bit_snr, size_t n_places, size_t n_levels, float *per_level)
{
    lookups found;
    look_up(bit_snr, n_places * MAX_LEVELS, &found);
    for (size_t level = 0; level < n_levels; level++) {
        float sum = 0;
#pragma GCC unroll 4
        for (size_t i = level; i < n_places * MAX_LEVELS; i += MAX_LEVELS) {
            const information_row *const row = rows_of(LTEA_QPSK) + found.rows[i];
            sum += found.own[i] * row[0].per_bit + found.next[i] * row[1].per_bit;
        }
        per_level[level] = sum;
    }
}

/*
 * Step 1, which also gives the MI that each place brings on its own. A transmission that cannot be
 * combined place by place is combined by its mean, as if its fading were independent.
 */
static ltea_status add_version(soft_buffer *self, version sent, const symbol_sinrs *symbols,
                               float *per_bit)
{
    size_t index = 0;
    while (index < self->n_versions && !is_same_version(&self->versions[index], &sent)) {
        index++;
    }
    LTEA_REQUIRE(index < LTEA_MAX_LINK_VERSIONS,
                 "history is full: a block may be sent in %d ways that differ in rv, modulation or "
                 "length",
                 LTEA_MAX_LINK_VERSIONS);
    const bool repeats = index < self->n_versions;
    const size_t n_places = symbols->n_values;
    if (!repeats) {
        memset(self->bit_snr, 0, n_places * sizeof sent.bit_snr);
    } else if (index + 1 < self->n_versions || n_places != self->n_places) {
        for (size_t i = 0; i < n_places; i++) {
            memcpy(self->bit_snr + i * MAX_LEVELS, self->versions[index].bit_snr,
                   sizeof sent.bit_snr);
        }
    }
    float sums[MAX_LEVELS] = {0};
    add_places(symbols, (ltea_modulation)(2 * sent.n_levels), self->bit_snr, per_bit, sums);
    if (repeats) {
        sum_levels(self->bit_snr, n_places, sent.n_levels, sums);
    }
    for (size_t level = 0; level < sent.n_levels; level++) {
        sent.bit_snr[level] = snr_for_information(LTEA_QPSK, sums[level] / (float)n_places);
    }
    /* The latest version is the last. */
    self->n_versions += !repeats;
    self->versions[index] = self->versions[self->n_versions - 1];
    self->versions[self->n_versions - 1] = sent;
    self->n_places = (uint32_t)n_places;
    return LTEA_OK;
}

/* Returns a symbol's PDSCH elements in one PRB, if symbols 4, 7 and 11 share n_crs of at most 18.
 */
static float count_elements(unsigned symbol, float n_crs)
{
    const bool has_crs = symbol == 4 || symbol == 7 || symbol == 11;
    return LTEA_PRB_SUBCARRIERS - (has_crs ? n_crs / 3 : 0);
}

/*
 * The PDSCH fills one OFDM symbol after another, so a code block of a large transport block may see
 * only part of the band, or some of it twice. The PUSCH spreads each over all of its resources.
 */
static void add_surpluses(soft_buffer *self, const ltea_link_format *format, unsigned n_blocks,
                          const float *per_bit)
{
    const size_t n_places = self->n_places;
    float before[MAX_SAMPLES];
    float sum = 0;
    for (size_t i = 0; i < n_places; i++) {
        before[i] = sum;
        sum += per_bit[i];
    }
    const float mean = sum / (float)n_places;
    const float block_bits = (float)self->versions[self->n_versions - 1].n_matched;
    self->total += mean * block_bits;
    if (format->direction == LTEA_UPLINK || n_blocks == 1) {
        return;
    }
    /* The PDSCH takes the last symbols, and the CRS takes at least six elements from a PRB's. */
    const float per_prb = (float)format->n_elements / (float)format->n_prb;
    const float n_symbols = fminf(ceilf((per_prb + 6) / LTEA_PRB_SUBCARRIERS), LTEA_MAX_SYMBOLS);
    const float n_crs = n_symbols * LTEA_PRB_SUBCARRIERS - per_prb;
    const float bits_per_element = (float)(format->n_prb * format->n_layers * format->modulation);
    unsigned symbol = LTEA_MAX_SYMBOLS - (unsigned)n_symbols;
    float end = 0; /* Of a code block, in one resource block's elements from the symbol's start. */
    float earlier = 0;
    for (unsigned block = 0; block < n_blocks; block++) {
        end += block_bits / bits_per_element;
        while (end >= count_elements(symbol, n_crs)) {
            end -= count_elements(symbol++, n_crs);
        }
        /* Whole OFDM symbols have no surplus, so only the part of the last one counts. */
        const float width = count_elements(symbol, n_crs);
        const float at = end / width * (float)n_places;
        const size_t place = LTEA_MIN((size_t)(int)at, n_places - 1);
        const float part = before[place] + per_bit[place] * (at - (float)place) - mean * at;
        const float so_far = part * width * bits_per_element / (float)n_places;
        self->surplus[block] += so_far - earlier;
        earlier = so_far;
    }
}

/* Adds a version's bit SNRs to those of the `period` bits from `place` on, all within one span. */
static void add_passes(const version *own, uint32_t place, uint32_t length, uint32_t period,
                       float *bit_snr)
{
    const uint32_t order = 2 * own->n_levels;
    const uint32_t first = (place + length - own->start % length) % length;
    if (first >= own->n_matched) {
        return;
    }
    const uint32_t n_passes = (own->n_matched + length - 1 - first) / length;
    /* After `order` passes around the buffer, a bit meets the same levels again. */
    for (uint32_t pass = 0; pass < LTEA_MIN(n_passes, order); pass++) {
        const uint32_t n_alike = (n_passes - pass + order - 1) / order;
        uint32_t bit = (first + pass * length) % order;
        for (uint32_t i = 0; i < period; i++, bit = bit + 1 < order ? bit + 1 : 0) {
            bit_snr[i] += (float)n_alike * own->bit_snr[bit / 2];
        }
    }
}

/* Returns the mean MI of the bits of the span that starts at `place`. */
static float span_information(const soft_buffer *self, uint32_t place, uint32_t length,
                              uint32_t period)
{
    float bit_snr[MAX_PERIOD] = {0};
    for (size_t i = 0; i < self->n_versions; i++) {
        add_passes(&self->versions[i], place, length, period, bit_snr);
    }
    float sum = 0;
    for (size_t i = 0; i < period; i++) {
        sum += information_per_bit(LTEA_QPSK, bit_snr[i]);
    }
    return sum / (float)period;
}

static size_t insert_cut(uint32_t *cuts, size_t n_cuts, uint32_t cut)
{
    size_t i = n_cuts;
    for (; i > 0 && cuts[i - 1] > cut; i--) {
        cuts[i] = cuts[i - 1];
    }
    cuts[i] = cut;
    return n_cuts + 1;
}

/* Steps 2 and 3. The buffer starts with the systematic bits. */
static void sum_spans(const soft_buffer *self, gathered *sum)
{
    const uint32_t length = (uint32_t)sum->n_buffer;
    uint32_t cuts[MAX_CUTS] = {0, (uint32_t)sum->n_systematic, length};
    size_t n_cuts = 3;
    uint32_t period = 2 * self->versions[0].n_levels;
    float most = -1;
    for (const version *own = self->versions; own < self->versions + self->n_versions; own++) {
        n_cuts = insert_cut(cuts, n_cuts, own->start % length);
        n_cuts = insert_cut(cuts, n_cuts, (own->start + own->n_matched) % length);
        period = period == 2 * own->n_levels ? period : MAX_PERIOD;
        float brought = 0;
        for (size_t level = 0; level < own->n_levels; level++) {
            brought += information_per_bit(LTEA_QPSK, own->bit_snr[level]) * (float)own->n_matched /
                       (float)own->n_levels;
        }
        if (brought > most) {
            most = brought;
            sum->modulation = (ltea_modulation)(2 * own->n_levels);
        }
    }
    double squares = 0;
    for (size_t i = 0; i + 1 < n_cuts; i++) {
        const double n_bits = cuts[i + 1] - cuts[i];
        const double per_bit = n_bits > 0 ? span_information(self, cuts[i], length, period) : 0;
        sum->total += n_bits * per_bit;
        sum->systematic += cuts[i] < sum->n_systematic ? n_bits * per_bit : 0;
        squares += n_bits * per_bit * per_bit;
    }
    sum->n_even = squares > 0 ? sum->total * sum->total / squares : 0;
}

/*
 * Counts the coded bits before a place in the circular buffer, which leaves out the dummy bits.
 * Those are at the top of the columns of d0, d1 and d2, and at the very end. Filler bits count as
 * data.
 */
static uint32_t count_bits_before(size_t place, size_t n_bits)
{
    const size_t n_stream = subblock_bits(n_bits);
    const size_t n_rows = n_stream / COLUMNS;
    const size_t n_dummy = n_stream - n_bits - TURBO_STREAM_TAIL;
    if (place == 3 * n_stream) {
        return (uint32_t)turbo_coded_bits(n_bits);
    }
    size_t count = place < n_stream ? place : place - n_dummy;
    for (size_t i = 0; place < n_stream && i * n_rows < place; i++) {
        count -= ltea_subblock_order[i] < n_dummy;
    }
    for (size_t i = 0, top = n_stream; top < place; i++, top += 2 * n_rows) {
        count -= ltea_subblock_order[i] < n_dummy;
        count -= ltea_subblock_order[i] + 1U < n_dummy && top + 1 < place;
    }
    return (uint32_t)count;
}

ltea_status ltea_soft_buffer_add(soft_buffer *self, const ltea_link_format *format,
                                 const symbol_sinrs *symbols, gathered *sum)
{
    const size_t n_symbols = format->n_elements * format->n_layers;
    const transport_layout layout = {.format = {.n_coded_bits = n_symbols * format->modulation,
                                                .rv = format->rv,
                                                .soft_buffer_bits = format->soft_buffer_bits},
                                     .segments = ltea_segment(format->n_bits),
                                     .group_bits = (size_t)format->modulation * format->n_layers};
    const unsigned n_blocks = layout.segments.n_blocks;
    LTEA_ASSERT(n_blocks <= MAX_CODE_BLOCKS);
    const rate_match_params params = ltea_code_block(&layout, n_blocks / 2).params;
    version sent = {.n_matched = (uint32_t)params.n_matched,
                    .n_levels = count_levels(format->modulation)};
    const size_t n_cb = params.limit > 0 ? params.limit : 3 * subblock_bits(params.n_bits);
    const size_t n_rows = subblock_bits(params.n_bits) / COLUMNS;
    sent.start = count_bits_before(n_rows * rv_column(n_cb, n_rows, params.rv), params.n_bits);
    float per_bit[MAX_SAMPLES];
    LTEA_TRY(add_version(self, sent, symbols, per_bit));
    const float earlier = self->total;
    add_surpluses(self, format, n_blocks, per_bit);
    const float brought = self->total - earlier;
    self->spread.whole += symbols->spread.whole * brought * brought;
    self->spread.by_prb += symbols->spread.by_prb * brought * brought;
    *sum = (gathered){.n_systematic = (double)(params.n_bits + TURBO_STREAM_TAIL),
                      .n_buffer = count_bits_before(n_cb, params.n_bits),
                      .n_blocks = n_blocks};
    sum_spans(self, sum);
    return LTEA_OK;
}
