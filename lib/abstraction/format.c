#include "abstraction/format.h"

#include "abstraction/information.h"
#include "base/structs.h"
#include "coding/transport.h"
#include "dsp/sinr.h"
#include "standard/carrier.h"

#include <lteaphy/downlink_mcs.h>

enum {
    USUAL_UPLINK_ELEMENTS = 12 * LTEA_PRB_SUBCARRIERS,       /* Two symbols have the DMRS. */
    USUAL_DOWNLINK_ELEMENTS = 13 * LTEA_PRB_SUBCARRIERS - 6, /* Port 0 has six CRS in them. */
};

/* A higher SINR changes no prediction. The limit keeps sums of them finite. */
#define SINR_LIMIT 1e12

static const ltea_link_format default_format = {.n_prb = 1, .n_layers = 1, .modulation = LTEA_QPSK};

ltea_status ltea_link_format_init(ltea_link_format *format, size_t size)
{
    return LTEA_STRUCT_INIT(format, size, default_format);
}

/*
 * SC-FDMA gives all symbols of a layer one SINR: that of ltea_despread_sinr(), which is found here
 * together with the spread of the subcarriers' mean squared errors (MSE).
 */
static void despread(const float *sinr, size_t per_layer, const ltea_link_format *format,
                     double gain, symbol_sinrs *symbols)
{
    /* The noise power is a weighted mean over this many elements, in all layers. */
    const double n_noise = (double)format->n_prb * USUAL_UPLINK_ELEMENTS * format->n_layers;
    symbols->n_values = format->n_layers;
    const size_t group = divide_up(per_layer, format->n_prb);
    for (size_t layer = 0; layer < format->n_layers; layer++, sinr += per_layer) {
        double signal = 0;
        double error = 0;
        double squares = 0;
        double group_squares = 0;
        for (size_t first = 0; first < per_layer; first += group) {
            const size_t count = LTEA_MIN(group, per_layer - first);
            double group_error = 0;
            for (size_t k = first; k < first + count; k++) {
                const double mse = 1 / (1 + gain * sinr[k]);
                signal += mse * gain * sinr[k];
                group_error += mse;
                squares += mse * mse;
            }
            error += group_error;
            group_squares += group_error * group_error / (double)count;
        }
        const double flat = error * error / (double)per_layer;
        const double weight = 1 / (n_noise * format->n_layers);
        symbols->values[layer] = (float)LTEA_MIN(signal / error, SINR_LIMIT);
        symbols->spread.whole += (float)(weight * LTEA_MAX(squares / flat - 1, 0));
        symbols->spread.by_prb += (float)(weight * LTEA_MAX(group_squares / flat - 1, 0));
    }
}

/* OFDM's symbols take the layers in turn, and go up in frequency. Long arrays are sampled evenly.
 */
static void sample_downlink(const float *sinr, size_t per_layer, size_t n_layers, double gain,
                            symbol_sinrs *symbols)
{
    if (n_layers == 1 && per_layer <= MAX_SAMPLES) {
        symbols->n_values = per_layer;
#pragma omp simd
        for (size_t i = 0; i < per_layer; i++) {
            symbols->values[i] = LTEA_MIN((float)gain * sinr[i], (float)SINR_LIMIT);
        }
        return;
    }
    const size_t n_places = LTEA_MIN(per_layer, MAX_SAMPLES / n_layers);
    const double step = (double)per_layer / (double)n_places;
    symbols->n_values = n_places * n_layers;
    for (size_t layer = 0; layer < n_layers; layer++, sinr += per_layer) {
        for (int place = 0; place < (int)n_places; place++) {
            const double value = gain * sinr[(ptrdiff_t)((place + 0.5) * step)];
            symbols->values[(size_t)place * n_layers + layer] = (float)LTEA_MIN(value, SINR_LIMIT);
        }
    }
}

ltea_status ltea_link_read(const ltea_link_format *format, const float *sinr, size_t n_sinr,
                           ltea_link_format *copy, symbol_sinrs *symbols)
{
    LTEA_STRUCT_READ(ltea_link_format, given, format, default_format);
    LTEA_REQUIRE_RANGE(given.direction, LTEA_DOWNLINK, LTEA_UPLINK);
    LTEA_REQUIRE_RANGE(given.n_prb, 1, LTEA_MAX_PRB);
    LTEA_REQUIRE_RANGE(given.n_layers, 1, MAX_LINK_LAYERS);
    LTEA_REQUIRE_RANGE(given.table, LTEA_MCS_TABLE_64QAM,
                       given.direction == LTEA_UPLINK ? LTEA_MCS_TABLE_16QAM
                                                      : LTEA_MCS_TABLE_256QAM);
    LTEA_REQUIRE_RANGE(given.offset_db, -100, 100);
    LTEA_TRY(ltea_check_ratios("sinr", sinr, n_sinr));
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, n_sinr > 0 && n_sinr % given.n_layers == 0,
                      "n_sinr is %zu; it must be a positive multiple of n_layers, %u", n_sinr,
                      given.n_layers);
    const size_t per_layer = n_sinr / given.n_layers;
    const double gain = pow(10, given.offset_db / 10);
    symbols->spread = (noise_spread){0};
    if (given.direction == LTEA_DOWNLINK) {
        sample_downlink(sinr, per_layer, given.n_layers, gain, symbols);
    } else {
        despread(sinr, per_layer, &given, gain, symbols);
    }
    *copy = given;
    return LTEA_OK;
}

static ltea_status look_up_mcs(ltea_link_format *format, size_t earlier_bits)
{
    unsigned tbs_index = 0;
    LTEA_TRY((format->direction == LTEA_UPLINK ? ltea_mcs_lookup : ltea_pdsch_mcs_lookup)(
        format->table, format->mcs, &format->modulation, &tbs_index));
    if (format->retransmission) {
        format->n_bits = earlier_bits;
        return LTEA_OK;
    }
    LTEA_REQUIRE(tbs_index != LTEA_TBS_INDEX_RESERVED,
                 "mcs is %u, which has no block size; only a retransmission may use it",
                 format->mcs);
    return ltea_tbs_lookup(tbs_index, format->n_prb, format->n_layers, &format->n_bits);
}

ltea_status ltea_link_resolve(ltea_link_format *format, size_t earlier_bits)
{
    if (format->n_bits == 0) {
        LTEA_TRY(look_up_mcs(format, earlier_bits));
    }
    LTEA_REQUIRE_RANGE(format->modulation, LTEA_QPSK, LTEA_256QAM);
    LTEA_TRY(ltea_check_modulation(format->modulation));
    LTEA_REQUIRE_RANGE(format->n_bits, 1, MAX_LINK_BITS);
    LTEA_REQUIRE(!format->retransmission || format->n_bits == earlier_bits,
                 "n_bits is %zu; a retransmission must keep the history's %zu", format->n_bits,
                 earlier_bits);
    LTEA_REQUIRE_RANGE(format->n_elements, 0,
                       format->n_prb * LTEA_PRB_SUBCARRIERS * LTEA_MAX_SYMBOLS);
    LTEA_REQUIRE_RANGE(format->rv, 0, 3);
    LTEA_TRY(ltea_check_soft_buffer(format->soft_buffer_bits, format->n_bits));
    if (format->n_elements == 0) {
        format->n_elements =
            (size_t)format->n_prb *
            (format->direction == LTEA_UPLINK ? USUAL_UPLINK_ELEMENTS : USUAL_DOWNLINK_ELEMENTS);
    }
    return LTEA_OK;
}
