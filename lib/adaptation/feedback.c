/*
 * Outer-loop link adaptation (OLLA), which corrects the predicted SNR from HARQ acknowledgements,
 * and the number of bits that adaptation costs in feedback.
 */
#include "base/scalar.h"
#include "base/structs.h"

#include <lteaphy/adaptation.h>

static const ltea_outer_loop default_loop = {.target = 0.1, .down_db = 0.5, .limit_db = 10};

static ltea_status check_target(double target)
{
    LTEA_REQUIRE(target > 0 && target < 1, "target is %g; it must lie between 0 and 1", target);
    return LTEA_OK;
}

ltea_status ltea_outer_loop_init(ltea_outer_loop *loop, size_t size)
{
    return LTEA_STRUCT_INIT(loop, size, default_loop);
}

/* What becomes of an offset below the limit. */
typedef enum excess_rule {
    RAISE_TO_LIMIT,
    GO_NO_LOWER,
    GO_ON
} excess_rule;

static ltea_status step(ltea_outer_loop *loop, bool acknowledged, excess_rule rule)
{
    LTEA_STRUCT_READ(ltea_outer_loop, state, loop, default_loop);
    LTEA_REQUIRE_FIELD(loop, state, offset_db);
    LTEA_TRY(check_target(state.target));
    LTEA_REQUIRE_RANGE(state.down_db, 0, 100);
    LTEA_REQUIRE_RANGE(state.limit_db, 0, 100);
    LTEA_REQUIRE_RANGE(state.offset_db, -100, 100);
    /*
     * A NACK lowers the offset by down_db, and an ACK raises it by down_db * target / (1 - target).
     * These steps cancel on average exactly when the BLER is the target.
     */
    const double lowest_db = rule == GO_ON         ? -100
                             : rule == GO_NO_LOWER ? fmin(state.offset_db, -state.limit_db)
                                                   : -state.limit_db;
    state.offset_db += state.down_db * (acknowledged ? state.target / (1 - state.target) : -1);
    state.offset_db = LTEA_CLAMP(state.offset_db, lowest_db, state.limit_db);
    LTEA_STRUCT_WRITE(loop, state);
    return LTEA_OK;
}

ltea_status ltea_outer_loop_update(ltea_outer_loop *loop, bool acknowledged)
{
    return step(loop, acknowledged, RAISE_TO_LIMIT);
}

ltea_status ltea_outer_loop_follow(ltea_outer_loop *loop, bool acknowledged, bool was_lowest)
{
    return step(loop, acknowledged, was_lowest ? GO_NO_LOWER : GO_ON);
}

ltea_status ltea_bundled_target(double target, size_t n_bundled, double *bundled)
{
    LTEA_TRY(check_target(target));
    LTEA_REQUIRE_RANGE(n_bundled, 1, 16);
    LTEA_REQUIRE_POINTER(bundled);
    /* This is 1 - (1 - target)^n_bundled, in a form that stays accurate for small targets. */
    *bundled = -expm1((double)n_bundled * log1p(-target));
    return LTEA_OK;
}

/* Returns the bits that an index needs: log2(n_choices), rounded up. */
static unsigned index_bits(size_t n_choices)
{
    unsigned n_bits = 0;
    while ((size_t)1 << n_bits < n_choices) {
        n_bits++;
    }
    return n_bits;
}

ltea_status ltea_adaptation_feedback_bits(ltea_bundling bundling, unsigned n_carriers, size_t n_mcs,
                                          unsigned *n_bits)
{
    LTEA_REQUIRE_RANGE(bundling, LTEA_BUNDLING_NONE, LTEA_BUNDLING_HARQ_MCS);
    LTEA_REQUIRE_RANGE(n_carriers, 1, LTEA_MAX_CARRIERS);
    LTEA_REQUIRE_RANGE(n_mcs, 1, 1 << 16);
    LTEA_REQUIRE_POINTER(n_bits);
    *n_bits = (bundling == LTEA_BUNDLING_HARQ_MCS ? 1 : n_carriers) * index_bits(n_mcs) +
              (bundling == LTEA_BUNDLING_NONE ? n_carriers : 1);
    return LTEA_OK;
}

ltea_status ltea_precoder_feedback_bits(size_t codebook_size, unsigned n_groups, unsigned *n_bits)
{
    LTEA_REQUIRE_RANGE(codebook_size, 1, 1 << 16);
    LTEA_REQUIRE_RANGE(n_groups, 1, 1 << 16);
    LTEA_REQUIRE_POINTER(n_bits);
    *n_bits = n_groups * index_bits(codebook_size);
    return LTEA_OK;
}
