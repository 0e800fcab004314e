/* The public receive calls. Each makes a request, runs the chain, and writes the results. */
#include "base/structs.h"
#include "pusch/chain.h"
#include "pusch/overlap.h"

static const ltea_pusch_user no_user;

ltea_status ltea_pusch_user_init(ltea_pusch_user *user, size_t size)
{
    return LTEA_STRUCT_INIT(user, size, no_user);
}

static ltea_status run_chain(reception *subframe)
{
    LTEA_TRY(ltea_request_check_overlap(&subframe->request));
    LTEA_TRY(ltea_chain_acquire(subframe));
    return ltea_chain_detect(subframe, 1, LTEA_MIXING_NONE);
}

ltea_status ltea_pusch_receive_stages(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                                      const ltea_pusch_inputs *inputs,
                                      ltea_harq_buffer *const *harq, size_t n_harq,
                                      uint8_t *payload, size_t n_bytes,
                                      const ltea_pusch_outputs *outputs, ltea_pusch_result *result)
{
    LTEA_REQUIRE_POINTER(receiver);
    reception subframe;
    request *const wanted = &subframe.request;
    subframe.receiver = receiver;
    LTEA_TRY(ltea_pusch_plan(&receiver->setup, grant, &wanted->plan));
    const size_t n_codewords = wanted->plan.layers.n_codewords;
    LTEA_TRY(ltea_request_stages(wanted, inputs, outputs));
    LTEA_TRY(ltea_request_blocks(wanted, 0, n_codewords, harq, n_harq, payload, n_bytes));
    LTEA_TRY(ltea_struct_check("result", result));
    LTEA_TRY(run_chain(&subframe));
    ltea_write_result(&subframe.measured, &subframe.measured.total, wanted->blocks, 0, n_codewords,
                      result);
    return LTEA_OK;
}

ltea_status ltea_pusch_receive(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                               const ltea_cf32 *samples, size_t n_samples,
                               ltea_harq_buffer *const *harq, size_t n_harq, uint8_t *payload,
                               size_t n_bytes, ltea_pusch_result *result)
{
    LTEA_REQUIRE_POINTER(samples);
    LTEA_REQUIRE_POINTER(payload);
    const ltea_pusch_inputs inputs = {
        .size = sizeof inputs, .samples = samples, .n_samples = n_samples};
    return ltea_pusch_receive_stages(receiver, grant, &inputs, harq, n_harq, payload, n_bytes, NULL,
                                     result);
}

ltea_status ltea_pusch_receive_grid(ltea_pusch_receiver *receiver, const ltea_pusch_grant *grant,
                                    const ltea_cf32 *grid, size_t n_grid,
                                    const ltea_pusch_knowledge *knowledge,
                                    ltea_harq_buffer *const *harq, size_t n_harq, uint8_t *payload,
                                    size_t n_bytes, ltea_pusch_result *result)
{
    LTEA_REQUIRE_POINTER(grid);
    LTEA_REQUIRE_POINTER(payload);
    const ltea_pusch_inputs inputs = {
        .size = sizeof inputs, .grid = grid, .n_grid = n_grid, .knowledge = knowledge};
    return ltea_pusch_receive_stages(receiver, grant, &inputs, harq, n_harq, payload, n_bytes, NULL,
                                     result);
}

/* Reads the users' structs into `given`, and plans them. */
static ltea_status plan_users(const pusch_setup *setup, const ltea_pusch_user *const *users,
                              size_t n_users, ltea_pusch_user *given, pusch_plan *plan)
{
    const ltea_pusch_grant *grants[MAX_USERS];
    unsigned n_tx[MAX_USERS];
    LTEA_REQUIRE_POINTER(users);
    LTEA_REQUIRE_RANGE(n_users, 1, MAX_USERS);
    LTEA_REQUIRE(n_users <= setup->max_users,
                 "n_users is %zu, but the receiver was created for %zu; set the config's max_users",
                 n_users, setup->max_users);
    for (size_t i = 0; i < n_users; i++) {
        LTEA_STRUCT_READ(ltea_pusch_user, user, users[i], no_user);
        LTEA_REQUIRE(user.n_tx <= setup->config.n_tx && user.n_tx != 3,
                     "users[%zu].n_tx is %zu; it must be 1, 2 or 4, and at most the config's %u", i,
                     user.n_tx, setup->config.n_tx);
        LTEA_TRY(ltea_struct_check("result", user.result));
        for (size_t other = 0; other < i; other++) {
            LTEA_REQUIRE(user.result != given[other].result,
                         "users %zu and %zu have one result; each needs its own", other, i);
        }
        given[i] = user;
        grants[i] = user.grant;
        n_tx[i] = user.n_tx > 0 ? (unsigned)user.n_tx : setup->config.n_tx;
    }
    return ltea_pusch_plan_users(setup, grants, n_tx, n_users, plan);
}

ltea_status ltea_pusch_receive_users(ltea_pusch_receiver *receiver, const ltea_pusch_inputs *inputs,
                                     const ltea_pusch_user *const *users, size_t n_users,
                                     const ltea_pusch_outputs *outputs)
{
    LTEA_REQUIRE_POINTER(receiver);
    ltea_pusch_user given[MAX_USERS];
    reception subframe;
    request *const wanted = &subframe.request;
    subframe.receiver = receiver;
    LTEA_TRY(plan_users(&receiver->setup, users, n_users, given, &wanted->plan));
    LTEA_TRY(ltea_request_stages(wanted, inputs, outputs));
    const user_plan *const planned = wanted->plan.users;
    for (size_t i = 0; i < n_users; i++) {
        LTEA_TRY(ltea_request_blocks(wanted, planned[i].first_codeword, end_codeword(&planned[i]),
                                     given[i].harq, given[i].n_harq, given[i].payload,
                                     given[i].n_bytes));
    }
    LTEA_TRY(run_chain(&subframe));
    for (size_t i = 0; i < n_users; i++) {
        ltea_write_result(&subframe.measured, &subframe.measured.users[i], wanted->blocks,
                          planned[i].first_codeword, end_codeword(&planned[i]), given[i].result);
    }
    return LTEA_OK;
}
