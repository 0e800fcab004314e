/*
 * Statistics of a signal's envelope, gathered over a stream. The cubic metric (CM) comes from the
 * first and third moments of the power, the peak-to-average power ratio (PAPR) from a histogram of
 * the power, and the error vector magnitude (EVM) from two sums of energy.
 */
#include "base/memory.h"
#include "base/scalar.h"
#include "base/structs.h"

#include <lteaphy/waveform.h>

/* The reference signal's raw cubic metric in dB (Berardinelli 2010, (2.13)). */
#define REFERENCE_DB 1.52

/*
 * The histogram is logarithmic: a bin's number is the exponent and the top 8 mantissa bits of a
 * sample's power as a float. So a bin is at most 10 log10(1 + 2^-8) = 0.017 dB wide.
 */
enum {
    DROPPED_BITS = 15,
    N_BINS = 1 << (31 - DROPPED_BITS)
};

struct ltea_envelope {
    uint64_t n_samples;
    double power, cubed_power;
    double error_energy, reference_energy;
    uint64_t histogram[N_BINS];
};

ltea_status ltea_envelope_create(ltea_envelope **envelope)
{
    LTEA_REQUIRE_POINTER(envelope);
    LTEA_NEW(ltea_envelope, self, status)
    *envelope = self;
    return LTEA_OK;
}

void ltea_envelope_destroy(ltea_envelope *envelope)
{
    free(envelope);
}

ltea_status ltea_envelope_reset(ltea_envelope *envelope)
{
    LTEA_REQUIRE_POINTER(envelope);
    memset(envelope, 0, sizeof *envelope);
    return LTEA_OK;
}

ltea_status ltea_envelope_add(ltea_envelope *envelope, const ltea_cf32 *samples, size_t n_samples)
{
    LTEA_REQUIRE_POINTER(envelope);
    LTEA_REQUIRE_SIGNAL(samples, n_samples, n_samples);
    double power = 0;
    double cubed_power = 0;
    for (size_t i = 0; i < n_samples; i++) {
        const float sample_power = cf_power(samples[i]);
        envelope->histogram[float_to_bits(sample_power) >> DROPPED_BITS]++;
        power += sample_power;
        cubed_power += (double)sample_power * sample_power * sample_power;
    }
    envelope->n_samples += n_samples;
    envelope->power += power;
    envelope->cubed_power += cubed_power;
    return LTEA_OK;
}

ltea_status ltea_envelope_add_error(ltea_envelope *envelope, const ltea_cf32 *measured,
                                    size_t n_measured, const ltea_cf32 *reference,
                                    size_t n_reference)
{
    LTEA_REQUIRE_POINTER(envelope);
    LTEA_REQUIRE_SIGNAL(measured, n_measured, n_measured);
    LTEA_REQUIRE_SIGNAL(reference, n_reference, n_measured);
    for (size_t i = 0; i < n_measured; i++) {
        envelope->error_energy += cf_power(cf_sub(measured[i], reference[i]));
        envelope->reference_energy += cf_power(reference[i]);
    }
    return LTEA_OK;
}

static ltea_status mean_power(const ltea_envelope *envelope, double *power)
{
    LTEA_REQUIRE_POINTER(envelope);
    LTEA_REQUIRE(envelope->power > 0, "envelope has seen nothing but silence");
    *power = envelope->power / (double)envelope->n_samples;
    return LTEA_OK;
}

ltea_status ltea_envelope_cubic_metric(const ltea_envelope *envelope, double slope, double *raw_db,
                                       double *metric_db)
{
    double power = 0;
    LTEA_TRY(mean_power(envelope, &power));
    LTEA_REQUIRE_RANGE(slope, 0.1, 10);
    LTEA_REQUIRE_POINTER(raw_db);
    LTEA_REQUIRE_POINTER(metric_db);
    *raw_db = 10 * log10(envelope->cubed_power / (double)envelope->n_samples / pow(power, 3));
    *metric_db = (*raw_db - REFERENCE_DB) / slope;
    return LTEA_OK;
}

ltea_status ltea_envelope_papr(const ltea_envelope *envelope, double probability, double *papr_db)
{
    double power = 0;
    LTEA_TRY(mean_power(envelope, &power));
    LTEA_REQUIRE_RANGE(probability, 0, 1);
    LTEA_REQUIRE_POINTER(papr_db);
    /* Sum the complementary distribution (CCDF) from the top, and take the last bin's centre. */
    uint32_t bin = N_BINS - 1;
    for (uint64_t above = 0; bin > 0; bin--) {
        above += envelope->histogram[bin];
        if ((double)above > probability * (double)envelope->n_samples) {
            break;
        }
    }
    *papr_db = 10 * log10(bits_to_float((2 * bin + 1) << (DROPPED_BITS - 1)) / power);
    return LTEA_OK;
}

ltea_status ltea_envelope_evm(const ltea_envelope *envelope, double *evm)
{
    LTEA_REQUIRE_POINTER(envelope);
    LTEA_REQUIRE_POINTER(evm);
    LTEA_REQUIRE(envelope->reference_energy > 0, "envelope has seen no reference symbols");
    *evm = sqrt(envelope->error_energy / envelope->reference_energy);
    return LTEA_OK;
}
