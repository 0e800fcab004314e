#include "prach/preambles.h"

#include "base/check.h"
#include "dsp/vector.h"

/* Table 5.7.2-4 at the even logical indices. Each root u is followed by 839 - u. */
static const uint16_t even_roots[LTEA_PRACH_MAX_LENGTH / 2] = {
    129, 140, 120, 210, 168, 84,  105, 93,  70,  60,  2,   1,   56,  112, 148, 80,  42,  40,  35,
    73,  146, 31,  28,  30,  27,  29,  24,  48,  68,  74,  178, 136, 86,  78,  43,  39,  20,  21,
    95,  202, 190, 181, 137, 125, 151, 217, 128, 142, 122, 203, 118, 110, 89,  103, 61,  55,  15,
    14,  12,  23,  34,  37,  46,  207, 179, 145, 130, 223, 228, 227, 132, 133, 143, 135, 161, 201,
    173, 106, 83,  91,  66,  53,  10,  9,   7,   8,   16,  47,  64,  57,  104, 101, 108, 208, 184,
    197, 191, 121, 141, 149, 216, 218, 152, 144, 134, 138, 199, 162, 176, 119, 158, 164, 174, 171,
    170, 87,  169, 88,  107, 81,  82,  100, 98,  71,  59,  65,  50,  49,  26,  17,  13,  6,   5,
    33,  51,  75,  99,  96,  97,  166, 172, 175, 187, 163, 185, 200, 114, 189, 115, 194, 195, 192,
    182, 157, 156, 211, 154, 123, 139, 212, 153, 213, 215, 150, 225, 224, 221, 220, 127, 147, 124,
    193, 205, 206, 116, 160, 186, 167, 79,  85,  77,  92,  58,  62,  69,  54,  36,  32,  25,  18,
    11,  4,   3,   19,  22,  41,  38,  44,  52,  45,  63,  67,  72,  76,  94,  102, 90,  109, 165,
    111, 209, 204, 117, 188, 159, 198, 113, 183, 180, 177, 196, 155, 214, 126, 131, 219, 222, 226,
    230, 232, 262, 252, 418, 416, 413, 411, 376, 395, 283, 285, 379, 390, 363, 384, 388, 386, 361,
    387, 360, 310, 354, 328, 315, 337, 349, 335, 324, 323, 320, 334, 359, 295, 385, 292, 291, 381,
    399, 380, 397, 369, 377, 410, 407, 281, 414, 247, 277, 271, 272, 264, 259, 237, 239, 244, 243,
    275, 278, 250, 246, 417, 248, 394, 393, 370, 365, 300, 299, 364, 362, 298, 312, 313, 314, 353,
    352, 343, 327, 350, 326, 319, 332, 333, 348, 347, 322, 330, 338, 341, 340, 342, 301, 366, 401,
    371, 408, 375, 249, 269, 238, 234, 257, 273, 255, 254, 245, 251, 412, 372, 282, 403, 396, 392,
    391, 382, 389, 294, 297, 311, 344, 345, 318, 331, 325, 321, 346, 339, 351, 306, 289, 400, 378,
    374, 415, 270, 241, 231, 260, 268, 276, 409, 398, 290, 304, 308, 358, 316, 293, 288, 284, 368,
    253, 256, 263, 242, 274, 402, 383, 357, 329, 317, 307, 286, 287, 266, 261, 236, 303, 356, 355,
    405, 404, 406, 235, 267, 302, 309, 265, 233, 367, 296, 336, 305, 373, 280, 279, 419, 240, 258,
    229};

/*
 * The parameters of a restricted set on one root. The first shifts come in groups. Type B may add
 * two more runs, which the standard writes with two and three bars.
 */
typedef struct shift_pattern {
    int n_shift, d_start, n_group;
    int n_extra; /* The shifts of a last, partial group: n_shift with one bar. */
    int n_run[2], d_run[2];
} shift_pattern;

static prach_root root_at(unsigned n_zc, unsigned logical)
{
    /* Table 5.7.2-5, for format 4, simply counts up in such pairs. */
    const unsigned even = n_zc == LTEA_PRACH_MAX_LENGTH ? even_roots[logical / 2] : logical / 2 + 1;
    prach_root root = {.u = logical % 2 == 0 ? even : n_zc - even, .inverse = 1};
    /* N_ZC is prime, so the inverse is u^(N_ZC - 2), by Fermat's little theorem. */
    for (unsigned exponent = n_zc - 2, power = root.u; exponent > 0; exponent /= 2) {
        root.inverse = exponent % 2 == 1 ? root.inverse * power % n_zc : root.inverse;
        power = power * power % n_zc;
    }
    return root;
}

/* Returns max(floor(room / n_cs), 0). */
static int shifts_in(int room, int n_cs)
{
    return LTEA_MAX(room, 0) / n_cs;
}

/* Each range of d_u starts alike: a group fills a `gap`, and the next starts `stride` further on.
 */
static shift_pattern groups_of(int gap, int stride, int span, int n_cs)
{
    shift_pattern p = {.n_shift = gap / n_cs};
    p.d_start = stride + p.n_shift * n_cs;
    p.n_group = span / p.d_start;
    return p;
}

/* The two ranges of type A, which has 2 Doppler images, and the first two of type B, which has 4.
 */
static shift_pattern simple_pattern(int n_images, int n_zc, int n_cs, int d_u)
{
    shift_pattern p = {.n_shift = 0};
    const int rest = n_zc - n_images * d_u;
    if (d_u >= n_cs && d_u < rest) {
        p = groups_of(d_u, n_images * d_u, n_zc, n_cs);
        p.n_extra = shifts_in(rest - p.n_group * p.d_start, n_cs);
    } else if (d_u >= rest && rest >= n_cs) {
        p = groups_of(rest, rest, d_u, n_cs);
        p.n_extra = LTEA_MIN(shifts_in(d_u - p.n_group * p.d_start, n_cs), p.n_shift);
    }
    return p;
}

static shift_pattern type_b_pattern(int n_zc, int n_cs, int d_u)
{
    shift_pattern p = simple_pattern(4, n_zc, n_cs, d_u);
    if (4 * d_u >= n_zc + n_cs && 7 * d_u < 2 * n_zc) {
        p = groups_of(4 * d_u - n_zc, 4 * d_u - n_zc, d_u, n_cs);
        const int grouped = p.n_group * p.d_start;
        p.n_extra = shifts_in(n_zc - 3 * d_u - grouped, n_cs);
        const int gap_left = 4 * d_u - n_zc - p.n_extra * n_cs;
        p.n_run[0] = LTEA_MIN(d_u - grouped, gap_left) / n_cs;
        p.n_run[1] = (p.n_extra == 0 ? d_u - grouped : gap_left) / n_cs - p.n_run[0];
        p.d_run[0] = n_zc - 3 * d_u + grouped + p.n_extra * n_cs;
        p.d_run[1] = n_zc - 2 * d_u + grouped + p.n_run[0] * n_cs;
    } else if (7 * d_u >= 2 * n_zc && 3 * d_u <= n_zc - n_cs) {
        p = groups_of(n_zc - 3 * d_u, n_zc - 3 * d_u, d_u, n_cs);
        const int grouped = p.n_group * p.d_start;
        p.n_extra = shifts_in(4 * d_u - n_zc - grouped, n_cs);
        p.n_run[0] = LTEA_MIN(d_u - grouped, n_zc - 3 * d_u - p.n_extra * n_cs) / n_cs;
        p.d_run[0] = d_u + grouped + p.n_extra * n_cs;
    } else if (3 * d_u >= n_zc + n_cs && 5 * d_u < 2 * n_zc) {
        p = groups_of(3 * d_u - n_zc, 3 * d_u - n_zc, d_u, n_cs);
        p.n_extra = shifts_in(n_zc - 2 * d_u - p.n_group * p.d_start, n_cs);
    } else if (5 * d_u >= 2 * n_zc && 2 * d_u <= n_zc - n_cs) {
        p = groups_of(n_zc - 2 * d_u, 2 * (n_zc - 2 * d_u), n_zc - d_u, n_cs);
        p.n_extra = shifts_in(3 * d_u - n_zc - p.n_group * p.d_start, n_cs);
    }
    return p;
}

static shift_pattern pattern_of(ltea_prach_set set, int n_zc, int n_cs, int inverse)
{
    if (set == LTEA_PRACH_UNRESTRICTED) {
        return (shift_pattern){.n_shift = n_cs > 0 ? n_zc / n_cs : 1, .n_group = 1};
    }
    const int d_u = LTEA_MIN(inverse, n_zc - inverse);
    return set == LTEA_PRACH_RESTRICTED_A ? simple_pattern(2, n_zc, n_cs, d_u)
                                          : type_b_pattern(n_zc, n_cs, d_u);
}

/* Returns C_v, or -1 if the root has no such shift. */
static int shift_at(const shift_pattern *p, int n_cs, int v)
{
    const int w = p->n_shift * p->n_group + p->n_extra;
    if (v < w) {
        return p->d_start * (v / p->n_shift) + v % p->n_shift * n_cs;
    }
    if (v < w + p->n_run[0]) {
        return p->d_run[0] + (v - w) * n_cs;
    }
    return v < w + p->n_run[0] + p->n_run[1] ? p->d_run[1] + (v - w - p->n_run[0]) * n_cs : -1;
}

void ltea_prach_list_preambles(unsigned n_zc, unsigned n_cs, ltea_prach_set set,
                               unsigned logical_root, preamble_set *preambles)
{
    *preambles = (preamble_set){.n_zc = n_zc, .n_cs = n_cs};
    for (unsigned count = 0, step = 0; count < LTEA_PRACH_PREAMBLES; step++) {
        LTEA_ASSERT(step < n_zc - 1);
        const prach_root root = root_at(n_zc, (logical_root + step) % (n_zc - 1));
        const shift_pattern pattern = pattern_of(set, (int)n_zc, (int)n_cs, (int)root.inverse);
        int v = 0;
        for (; count < LTEA_PRACH_PREAMBLES && shift_at(&pattern, (int)n_cs, v) >= 0; v++) {
            preambles->root_of[count] = preambles->n_roots;
            preambles->shift_of[count++] = (unsigned)shift_at(&pattern, (int)n_cs, v);
        }
        if (v > 0) {
            preambles->roots[preambles->n_roots++] = root;
        }
    }
}

/* Sample n of a root sequence is exp(-j 2 pi m / N_ZC). This returns m = u n (n + 1) / 2. */
static unsigned phase_index(unsigned n_zc, unsigned u, unsigned n)
{
    return u * (n * (n + 1) / 2) % n_zc;
}

/* The DFT of a ZC sequence x of prime length is again one: X(k) = X(0) conj(x(p k)). */
void ltea_prach_spectrum(unsigned n_zc, prach_root root, unsigned shift, ltea_cf32 *spectrum)
{
    /*
     * Completing the square in X(0) leaves x((N_ZC - 1) / 2) times a quadratic Gauss sum. Both
     * lengths are 3 modulo 4, so that sum is -j if 2 u is a square modulo N_ZC, and otherwise j.
     */
    bool is_square = false;
    for (unsigned n = 1; n <= n_zc / 2; n++) {
        is_square = is_square || n * n % n_zc == 2 * root.u % n_zc;
    }
    const ltea_phase gauss = phase_from_turns(is_square ? -0.25 : 0.25);
    const unsigned first = n_zc - phase_index(n_zc, root.u, n_zc / 2);
    const ltea_phase unit = UINT64_MAX / n_zc;
    for (unsigned k = 0; k < n_zc; k++) {
        const unsigned index =
            first + phase_index(n_zc, root.u, root.inverse * k % n_zc) + k * shift;
        spectrum[k] = cf_from_phase(gauss + unit * index);
    }
}

void ltea_prach_map(const ltea_cf32 *subcarriers, size_t n_zc, float scale, size_t first_bin,
                    ltea_cf32 *bins, size_t n_bins)
{
    const size_t n_below = LTEA_MIN(n_zc, n_bins - first_bin);
    memset(bins, 0, n_bins * sizeof *bins);
    ltea_vector()->scale(subcarriers, scale, bins + first_bin, n_below);
    ltea_vector()->scale(subcarriers + n_below, scale, bins, n_zc - n_below);
}
