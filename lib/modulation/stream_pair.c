/* Reads and checks a host's description of two streams, for the calls of likelihood.c. */
#include "modulation/stream_pair.h"

#include "base/structs.h"
#include "standard/carrier.h"

static const ltea_stream_pair defaults = {
    .n_rx = 1, .modulation = LTEA_QPSK, .interferer = LTEA_QPSK, .noise_variance = 1};

ltea_status ltea_stream_pair_init(ltea_stream_pair *pair, size_t size)
{
    return LTEA_STRUCT_INIT(pair, size, defaults);
}

ltea_status ltea_pair_problem_read(const ltea_stream_pair *pair, const ltea_cf32 *received,
                                   size_t n_received, const ltea_cf32 *channel, size_t n_channel,
                                   pair_problem *problem)
{
    LTEA_STRUCT_READ(ltea_stream_pair, given, pair, defaults);
    LTEA_REQUIRE_RANGE(given.n_rx, 1, LTEA_MAX_RX);
    LTEA_REQUIRE_RANGE(given.wanted, 0, 1);
    LTEA_REQUIRE_RANGE(given.modulation, LTEA_QPSK, LTEA_256QAM);
    LTEA_REQUIRE_RANGE(given.interferer, LTEA_QPSK, LTEA_256QAM);
    LTEA_TRY(ltea_check_modulation(given.modulation));
    LTEA_REQUIRE(given.interferer % 2 == 0, "interferer is %d, which is no modulation",
                 (int)given.interferer);
    LTEA_REQUIRE_RANGE(given.demapper, LTEA_DEMAPPER_MAX_LOG, LTEA_DEMAPPER_EXACT);
    LTEA_REQUIRE_VARIANCE(given.noise_variance);
    LTEA_REQUIRE_BLOCKS(received, n_received, given.n_rx);
    LTEA_REQUIRE_SIGNAL(channel, n_channel, 2 * n_received);
    *problem = (pair_problem){given, n_received / given.n_rx, received, channel};
    return LTEA_OK;
}
