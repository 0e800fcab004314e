#include "datapath/host_arrays.h"

#include "base/check.h"

#include <math.h>

ltea_status ltea_check_length(const char *name, size_t length, size_t least, size_t middle,
                              size_t most)
{
    if (least == middle) {
        LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, length == least || length == most,
                          "n_%s is %zu; it must be %zu or %zu", name, length, least, most);
    }
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, length == least || length == middle || length == most,
                      "n_%s is %zu; it must be %zu, %zu or %zu", name, length, least, middle, most);
    return LTEA_OK;
}

ltea_status ltea_check_variances(const char *name, const float *values, size_t n_values,
                                 size_t middle, size_t most)
{
    LTEA_TRY(ltea_check_length(name, n_values, 1, middle, most));
    for (size_t i = 0; i < n_values; i++) {
        /* The largest is what the equaliser gives for a symbol of which nothing is known. */
        LTEA_REQUIRE(values[i] >= 0 && values[i] <= 1e30F,
                     "%s[%zu] is %g; it must be from 0 to 1e30", name, i, values[i]);
    }
    return LTEA_OK;
}

ltea_status ltea_check_optional_signal(const char *name, const ltea_cf32 *values, size_t length,
                                       size_t expected)
{
    if (values == NULL) {
        return LTEA_OK;
    }
    LTEA_REQUIRE_ELSE(LTEA_ERROR_LENGTH, length == expected, "n_%s is %zu; it must be %zu", name,
                      length, expected);
    return ltea_check_signal(name, values, length);
}

ltea_status ltea_check_llr(const float *llr, size_t n_llr, size_t expected)
{
    LTEA_REQUIRE_OPTIONAL(llr, n_llr, expected);
    for (size_t i = 0; llr != NULL && i < n_llr; i++) {
        LTEA_REQUIRE_ELSE(LTEA_ERROR_SIGNAL, !isnan(llr[i]),
                          "llr[%zu] is NaN; an unknown bit has the LLR 0", i);
    }
    return LTEA_OK;
}

ltea_status ltea_check_outputs(const stage_output *outputs, size_t n_outputs)
{
    for (const stage_output *out = outputs; out < outputs + n_outputs; out++) {
        if (out->values != NULL) {
            LTEA_REQUIRE(out->exists,
                         "the output %s is set, but its stage does not run with this config and "
                         "these inputs",
                         out->name);
            LTEA_REQUIRE_ELSE(
                LTEA_ERROR_LENGTH, out->length >= out->needed && out->length <= LTEA_MAX_LENGTH,
                "n_%s is %zu; it must be at least %zu", out->name, out->length, out->needed);
        }
    }
    return LTEA_OK;
}

ltea_status ltea_check_apart(host_array output, const char *role, const host_array *others,
                             size_t n_others)
{
    for (size_t i = 0; output.values != NULL && i < n_others; i++) {
        LTEA_REQUIRE(others[i].values == NULL ||
                         !LTEA_OVERLAP((const char *)output.values, output.n_bytes,
                                       (const char *)others[i].values, others[i].n_bytes),
                     "the output %s overlaps the %s %s; this call cannot work in place",
                     output.name, role, others[i].name);
    }
    return LTEA_OK;
}
