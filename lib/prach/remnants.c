#include "prach/remnants.h"

#include <math.h>
#include <stdlib.h>

/* Within this many lags, two peaks cannot be told apart if one has less than this share. */
#define NEAR_LAGS 3.0
#define NEAR_SHARE 0.03
/*
 * The model of a channel's other paths and of their fading is good to this share of their energy.
 * The error lies within the grid of paths, at the preamble and at its first Doppler images.
 */
#define MODEL_IMAGES 4
#define MODEL_LAGS 8.0
#define MODEL_SHARE 0.03
/* Phase noise and amplifier distortion reach anywhere on the root. */
#define ROOT_SHARE 1e-4
/* IQ images of -26 dB in the UE and in the receiver add up to at most this. */
#define MIRROR_SHARE 0.01

/* Returns the distance in lags from a place, or from the nearest of its Doppler images. */
static double distance_from_images(double lags, const preamble_set *set, size_t root, int n_images)
{
    double least = set->n_zc;
    for (int m = -n_images; m <= n_images; m++) {
        least =
            fmin(least, fabs(remainder(lags - m * (double)set->roots[root].inverse, set->n_zc)));
    }
    return least;
}

/*
 * IQ imbalance mirrors the spectrum about the carrier's centre. If the PRACH overlaps its mirror
 * image, subcarrier k falls on -2 f - k, where f is the first one's frequency. The conjugate of
 * root u is root N_ZC - u, which is often the cell's next, and the shift delays it by 2 f p lags.
 * This returns the distance in lags from there, or N_ZC if `image` cannot be a mirror image.
 */
static double distance_from_mirror(const prach_band *band, const prach_arrival *source,
                                   const prach_arrival *image)
{
    const preamble_set *const set = &band->plan->preambles;
    const prach_root root = set->roots[source->root];
    const int n_zc = (int)set->n_zc;
    if (set->roots[image->root].u != set->n_zc - root.u ||
        abs(2 * band->first_subcarrier + n_zc - 1) >= n_zc) {
        return n_zc;
    }
    const double lags = image->lag - source->lag - 2.0 * band->first_subcarrier * root.inverse;
    return distance_from_images(lags, set, image->root, MODEL_IMAGES);
}

double ltea_prach_remnant_limit(const prach_band *band, const prach_arrival *cancelled,
                                const prach_arrival *later, const double *totals)
{
    const preamble_set *const set = &band->plan->preambles;
    const double whole = strength(cancelled->energy, totals);
    const double spread = strength(cancelled->spread, totals);
    if (later->root != cancelled->root) {
        const double distance = distance_from_mirror(band, cancelled, later);
        return MIRROR_SHARE * (distance < 1 ? whole : distance < MODEL_LAGS ? spread : 0);
    }
    const double lags = later->lag - cancelled->lag;
    if (distance_from_images(lags, set, later->root, 0) < NEAR_LAGS) {
        return NEAR_SHARE * whole;
    }
    const bool is_in_model =
        distance_from_images(lags, set, later->root, MODEL_IMAGES) < MODEL_LAGS;
    return ROOT_SHARE * whole + (is_in_model ? MODEL_SHARE * spread : 0);
}
