#include "pucch/modes.h"

#include "base/check.h"
#include "dsp/vector.h"

/*
 * Makes the map to the modes that rejects a slot's neighbours, and gives the noise that each mode
 * is left with. The modes are made orthogonal under the interference (Gram-Schmidt), since the
 * joint detector takes their noises to be independent.
 */
static void reject_by_mode(const channel_model *model, const interference *others, basis *map,
                           float *noises)
{
    ltea_cf32 vectors[WIDTH][WIDTH];
    ltea_cf32 filters[WIDTH][WIDTH];
    memset(map, 0, sizeof *map);
    memcpy(vectors, model->vectors, sizeof vectors);
    for (size_t mode = 0; mode < model->n_modes; mode++) {
        for (size_t earlier = 0; earlier < mode; earlier++) {
            const ltea_cf32 shared = ltea_vector()->dot(vectors[mode], filters[earlier], WIDTH);
            ltea_vector()->accumulate(vectors[earlier], cf_scale(shared, -1), vectors[mode], WIDTH);
        }
        noises[mode] = ltea_pucch_reject(others, vectors[mode], filters[mode]);
        for (size_t k = 0; k < WIDTH; k++) {
            map->rows[k].re[mode] = filters[mode][k].re;
            map->rows[k].im[mode] = -filters[mode][k].im;
        }
    }
}

/* Adds to each mode's noise what it lets through of users with the powers `theirs`. */
static void add_leakage(const delay_prior *prior, const channel_model *model, const float *theirs,
                        float *noises)
{
    for (size_t mode = 0; mode < model->n_modes; mode++) {
        float leakage[PADDED];
        ltea_pucch_leakage(prior, model->vectors[mode], leakage);
        for (size_t shift = 0; shift < WIDTH; shift++) {
            noises[mode] += leakage[shift] * theirs[shift];
        }
    }
}

/* Projects one port's slot, and adds its share of the interference to the slot's noises. */
static void project_slot(const subframe_view *view, const channel_model *model,
                         neighbour_treatment treatment, size_t port, size_t number,
                         modal_rows *modes)
{
    const size_t n_ports = view->setup->config.n_tx;
    const slot_observation *const slot = &view->slots[port][number];
    const basis *map = &model->to_modes;
    basis rejecting;
    if (treatment != NEIGHBOURS_IGNORED && slot->users->is_shared) {
        float theirs[WIDTH];
        float noises[WIDTH];
        for (size_t i = 0; i < WIDTH; i++) {
            theirs[i] = slot->uses[i].owner == OWNER_NEIGHBOUR ? slot->users->powers[i] : 0;
            noises[i] = view->noise_variance;
        }
        if (treatment == NEIGHBOURS_REJECTED) {
            interference others;
            ltea_pucch_model_interference(&view->prior->usual, theirs, view->noise_variance,
                                          &others);
            reject_by_mode(model, &others, &rejecting, noises);
            map = &rejecting;
        } else {
            add_leakage(view->prior, model, theirs, noises);
        }
        for (size_t mode = 0; mode < WIDTH; mode++) {
            modes->noises[number][mode] += (noises[mode] - view->noise_variance) / (float)n_ports;
        }
    }
    LTEA_ASSERT(slot->rows->n_rows == view->plan->message.n_rows);
    for (size_t rx = 0; rx < slot->rows->n_rx; rx++) {
        ltea_pucch_block()->transform(map, slot->rows->at[rx][0], slot->rows->n_rows,
                                      model->n_modes, modes->at[rx * n_ports + port][number]);
    }
}

void ltea_pucch_project(const subframe_view *view, const channel_model *model,
                        neighbour_treatment treatment, modal_rows *modes)
{
    LTEA_ASSERT(view->plan->family != FAMILY_3);
    modes->n_branches = count_branches(view->setup);
    modes->n_modes = model->n_modes;
    modes->probability = 1;
    memcpy(modes->first_mode, model->vectors[0], sizeof modes->first_mode);
    for (size_t mode = 0; mode < WIDTH; mode++) {
        modes->noises[0][mode] = modes->noises[1][mode] = view->noise_variance;
    }
    for (size_t port = 0; port < view->setup->config.n_tx; port++) {
        for (size_t slot = 0; slot < LTEA_SLOTS; slot++) {
            project_slot(view, model, treatment, port, slot, modes);
        }
    }
}
