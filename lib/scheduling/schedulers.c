/*
 * Frequency-domain schedulers, which give each physical resource block (PRB) to one user
 * (Berardinelli 2010, appendix C).
 *
 * The greedy one gives each PRB to the user with the highest metric, and the blind one is round
 * robin. Recursive maximum expansion (RME) keeps each user's PRBs adjacent, as SC-FDMA needs:
 *
 * 1. Find the highest metric among the free PRBs and the users who have none yet.
 * 2. Give that user this PRB, and expand to both sides until a PRB is taken, or another of those
 * users has a higher metric on it.
 * 3. Repeat until all users are served or all PRBs are taken.
 * 4. Divide each gap that remains between its two neighbours.
 */
#include "base/check.h"
#include "dsp/sinr.h"

#include <lteaphy/scheduling.h>

enum {
    NO_USER = LTEA_MAX_USERS
};

typedef struct allocation {
    const float *metrics; /* [user][prb] */
    size_t n_users, n_prb;
    unsigned *owners;            /* Each PRB's user, or NO_USER while it is free. */
    bool served[LTEA_MAX_USERS]; /* Whether RME has given each user their PRBs. */
} allocation;

typedef struct candidate {
    float metric;
    unsigned user;
    size_t prb;
} candidate;

static const candidate no_candidate = {-1, NO_USER, 0};

/* Replaces `best` if this user has a higher metric on this PRB. NO_USER is passed over. */
static void consider(const allocation *self, unsigned user, size_t prb, candidate *best)
{
    if (user != NO_USER && self->metrics[user * self->n_prb + prb] > best->metric) {
        *best = (candidate){self->metrics[user * self->n_prb + prb], user, prb};
    }
}

static candidate best_unserved(const allocation *self, size_t prb)
{
    candidate best = no_candidate;
    for (unsigned user = 0; user < self->n_users; user++) {
        consider(self, self->served[user] ? NO_USER : user, prb, &best);
    }
    return best;
}

/* PRBs outside the carrier are not free. That includes PRB -1, whose index wraps to SIZE_MAX. */
static bool is_free(const allocation *self, size_t prb)
{
    return prb < self->n_prb && self->owners[prb] == NO_USER;
}

/* Step 2, to one side: `step` is 1 for upwards, or SIZE_MAX, which acts as -1, for downwards. */
static void expand(allocation *self, candidate from, size_t step)
{
    for (size_t prb = from.prb + step; is_free(self, prb); prb += step) {
        if (best_unserved(self, prb).metric > self->metrics[from.user * self->n_prb + prb]) {
            return;
        }
        self->owners[prb] = from.user;
    }
}

/* Steps 1 and 2. Returns false if no user or no PRB is left. */
static bool serve_next_user(allocation *self)
{
    candidate best = no_candidate;
    for (size_t prb = 0; prb < self->n_prb; prb++) {
        consider(self, is_free(self, prb) ? best_unserved(self, prb).user : NO_USER, prb, &best);
    }
    if (best.user == NO_USER) {
        return false;
    }
    self->owners[best.prb] = best.user;
    expand(self, best, 1);
    expand(self, best, SIZE_MAX);
    self->served[best.user] = true;
    return true;
}

/*
 * Step 4, for the free PRBs from `first` to before `end`. The neighbour with the highest metric in
 * the gap takes that PRB and all between it and their own. This repeats on what is left.
 */
static void fill_gap(allocation *self, size_t first, size_t end)
{
    const unsigned left = first > 0 ? self->owners[first - 1] : NO_USER;
    const unsigned right = end < self->n_prb ? self->owners[end] : NO_USER;
    /* The loop ends because metrics are not negative, and a gap has at least one neighbour. */
    LTEA_ASSERT(first == end || left != right);
    while (first < end) {
        candidate best = no_candidate;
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

static void expand_recursively(allocation *self)
{
    for (size_t prb = 0; prb < self->n_prb; prb++) {
        self->owners[prb] = NO_USER;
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
    allocation self = {.metrics = metrics, .n_users = n_users, .n_prb = n_prb, .owners = owners};
    if (scheduler == LTEA_SCHEDULER_EXPANSION) {
        expand_recursively(&self);
        return LTEA_OK;
    }
    /* Round robin rotates by one user in each round, or by n_prb users if not all fit at once. */
    const size_t n_served = n_users < n_prb ? n_users : n_prb;
    const size_t first_user = (size_t)(round % n_users) * (n_users > n_prb ? n_prb : 1);
    for (size_t prb = 0; prb < n_prb; prb++) {
        owners[prb] = scheduler == LTEA_SCHEDULER_GREEDY
                          ? best_unserved(&self, prb).user
                          : (unsigned)((first_user + prb * n_served / n_prb) % n_users);
    }
    return LTEA_OK;
}
