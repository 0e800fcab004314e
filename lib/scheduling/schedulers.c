/* Who gets which resource block. */
#include "base/check.h"
#include "dsp/sinr.h"

#include <lteaphy/scheduling.h>

enum {
    NOBODY = LTEA_MAX_USERS
};

typedef struct board {
    const float *metrics;
    size_t n_users, n_prb;
    unsigned *owners;
    bool idle[LTEA_MAX_USERS];
} board;

typedef struct claim {
    float metric;
    unsigned user;
    size_t prb;
} claim;

static const claim no_claim = {-1, NOBODY, 0};

static void consider(const board *self, unsigned user, size_t prb, claim *best)
{
    if (user != NOBODY && self->metrics[user * self->n_prb + prb] > best->metric) {
        *best = (claim){self->metrics[user * self->n_prb + prb], user, prb};
    }
}

static claim best_active(const board *self, size_t prb)
{
    claim best = no_claim;
    for (unsigned user = 0; user < self->n_users; user++) {
        consider(self, self->idle[user] ? NOBODY : user, prb, &best);
    }
    return best;
}

/* Before the first resource block, an index wraps around to beyond the last. */
static bool is_free(const board *self, size_t prb)
{
    return prb < self->n_prb && self->owners[prb] == NOBODY;
}

static void expand(board *self, claim from, size_t step)
{
    for (size_t prb = from.prb + step; is_free(self, prb); prb += step) {
        if (best_active(self, prb).metric > self->metrics[from.user * self->n_prb + prb]) {
            return;
        }
        self->owners[prb] = from.user;
    }
}

/* The best claim of a user who has nothing yet grows until another such user is better. */
static bool serve_next_user(board *self)
{
    claim best = no_claim;
    for (size_t prb = 0; prb < self->n_prb; prb++) {
        consider(self, is_free(self, prb) ? best_active(self, prb).user : NOBODY, prb, &best);
    }
    if (best.user == NOBODY) {
        return false;
    }
    self->owners[best.prb] = best.user;
    expand(self, best, 1);
    expand(self, best, SIZE_MAX);
    self->idle[best.user] = true;
    return true;
}

/* Only its two neighbours can take a gap. The best claim in it takes all up to there, and so on. */
static void fill_gap(board *self, size_t first, size_t end)
{
    const unsigned left = first > 0 ? self->owners[first - 1] : NOBODY;
    const unsigned right = end < self->n_prb ? self->owners[end] : NOBODY;
    while (first < end) {
        claim best = no_claim;
        for (size_t prb = first; prb < end; prb++) {
            consider(self, left, prb, &best);
            consider(self, right, prb, &best);
        }
        while (best.user == left && first <= best.prb) {
            self->owners[first++] = left;
        }
        while (best.user == right && end > best.prb) {
            self->owners[--end] = right;
        }
    }
}

static void expand_recursively(board *self)
{
    for (size_t prb = 0; prb < self->n_prb; prb++) {
        self->owners[prb] = NOBODY;
    }
    while (serve_next_user(self)) {
    }
    for (size_t first = 0; first < self->n_prb; first++) {
        size_t end = first;
        while (is_free(self, end)) {
            end++;
        }
        fill_gap(self, first, end);
    }
}

ltea_status ltea_schedule(ltea_scheduler scheduler, uint64_t round, const float *metrics,
                          size_t n_metrics, unsigned *owners, size_t n_prb)
{
    LTEA_REQUIRE_RANGE(scheduler, LTEA_SCHEDULER_EXPANSION, LTEA_SCHEDULER_BLIND);
    LTEA_REQUIRE_RANGE(n_prb, 1, LTEA_MAX_PRB);
    LTEA_REQUIRE_POINTER(owners);
    const size_t n_users = n_metrics / n_prb;
    LTEA_REQUIRE_ELSE(
        LTEA_ERROR_LENGTH, n_metrics % n_prb == 0 && n_users >= 1 && n_users <= LTEA_MAX_USERS,
        "n_metrics is %zu; it must be n_prb times 1 to %d users", n_metrics, LTEA_MAX_USERS);
    LTEA_TRY(ltea_check_ratios("metrics", metrics, n_metrics));
    board self = {.metrics = metrics, .n_users = n_users, .n_prb = n_prb, .owners = owners};
    if (scheduler == LTEA_SCHEDULER_EXPANSION) {
        expand_recursively(&self);
        return LTEA_OK;
    }
    const size_t n_served = n_users < n_prb ? n_users : n_prb;
    const size_t first_user = (size_t)(round % n_users) * (n_users > n_prb ? n_prb : 1);
    for (size_t prb = 0; prb < n_prb; prb++) {
        owners[prb] = scheduler == LTEA_SCHEDULER_GREEDY
                          ? best_active(&self, prb).user
                          : (unsigned)((first_user + prb * n_served / n_prb) % n_users);
    }
    return LTEA_OK;
}
