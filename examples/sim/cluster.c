#include "sim/cluster.h"

#include "common/clock.h"
#include "sim/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* MPI is started only under a launcher, which these variables give away. -1 if there is none. */
static long launched_rank(void)
{
    static const char *const names[] = {"OMPI_COMM_WORLD_RANK", "PMI_RANK", "PMIX_RANK"};
    for (size_t i = 0; i < COUNT(names); i++) {
        const char *const value = getenv(names[i]);
        if (value != NULL) {
            return strtol(value, NULL, 10);
        }
    }
    return -1;
}

bool cluster_is_launched(void)
{
    return launched_rank() >= 0;
}

bool cluster_is_leader(void)
{
    return launched_rank() <= 0;
}

#ifdef LTEA_HAS_MPI
#include <mpi.h>

/* Each process takes a share of the drops in a round, which is sized to last about this long. */
#define SECONDS_PER_ROUND 1.0

enum {
    MAX_SHARE = 4096
};

static int rank;
static int n_ranks;

static bool keep_counts(void *context, const struct counts *drop_counts)
{
    struct counts **const next = context;
    *(*next)++ = *drop_counts;
    return true;
}

/* The leader's batch tells everyone what to do. `all` is its alone. Returns false to stop. */
static bool run_round(struct pool *pool, struct batch round, struct counts *all)
{
    static struct counts own[MAX_SHARE];
    MPI_Bcast(&round, sizeof round, MPI_BYTE, 0, MPI_COMM_WORLD);
    if (round.end == round.first) {
        return false;
    }
    const uint64_t share = (round.end - round.first - 1) / (uint64_t)n_ranks + 1;
    struct counts *next = own;
    round.first += (uint64_t)rank * share;
    round.end = round.first + share < round.end ? round.first + share : round.end;
    pool_run(pool, round, keep_counts, &next);
    const int n_bytes = (int)(share * sizeof *own);
    MPI_Gather(own, n_bytes, MPI_BYTE, all, n_bytes, MPI_BYTE, 0, MPI_COMM_WORLD);
    return true;
}

/* What must be alike in all processes, or should be. */
typedef struct identity {
    setting_list settings;
    char version[16], kernels[16];
    uint64_t extent; /* A hash of the options that only the first process acts on. */
} identity;

static void identify(const command_line *line, identity *self)
{
    list_settings(line, &self->settings);
    snprintf(self->version, sizeof self->version, "%s", ltea_version());
    snprintf(self->kernels, sizeof self->kernels, "%s", ltea_kernel_level());
    for (const given_option *o = line->given; o < line->given + line->n_given; o++) {
        const char *const name = o->declared->name;
        if (is_extent_option(name)) {
            self->extent +=
                hash_bytes(o->value, strlen(o->value), hash_bytes(name, strlen(name), 0));
        }
    }
}

/* The lowest rank for which something is so, or n_ranks. Only that one then says it. */
static int first_rank_with(bool condition)
{
    int first = condition ? rank : n_ranks;
    MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, MPI_COMM_WORLD);
    return first;
}

static void compare_with_leader(const command_line *line)
{
    identity own = {.extent = 0};
    identify(line, &own);
    identity leader = own;
    setting_differences differences;
    MPI_Bcast(&leader, sizeof leader, MPI_BYTE, 0, MPI_COMM_WORLD);
    const bool has_other_settings = settings_differ(line, &leader.settings, &differences);
    const int odd = first_rank_with(has_other_settings || strcmp(own.version, leader.version) != 0);
    if (odd == rank && has_other_settings) {
        warn("process %d was started with other options than the first; only there:%s; only in the "
             "first:%s",
             rank, differences.only_here, differences.only_there);
    } else if (odd == rank) {
        warn("process %d has version %s and the first has %s; their counts cannot be added", rank,
             own.version, leader.version);
    }
    if (odd < n_ranks) {
        MPI_Finalize();
        _Exit(2);
    }
    if (first_rank_with(own.extent != leader.extent) == rank) {
        warn("process %d has other points or stopping rules than the first, whose own apply", rank);
    }
    if (strcmp(own.kernels, leader.kernels) != 0) {
        warn(
            "process %d has %s kernels and the first has %s, so the counts will not repeat exactly",
            rank, own.kernels, leader.kernels);
    }
}

void cluster_start(struct pool *pool, const command_line *line)
{
    if (!cluster_is_launched()) {
        return;
    }
    int threading = 0;
    MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading);
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &n_ranks);
    compare_with_leader(line);
    while (rank > 0 && run_round(pool, (struct batch){.seed = 0}, NULL)) {
    }
}

void cluster_run(struct pool *pool, struct batch batch, drop_handler handler, void *context)
{
    if (n_ranks < 2) {
        pool_run(pool, batch, handler, context);
        return;
    }
    struct counts *const all = allocate((size_t)n_ranks * MAX_SHARE, sizeof *all);
    bool wanted = true;
    for (uint64_t share = 1; wanted && batch.first < batch.end;) {
        struct batch round = batch;
        const uint64_t most = batch.first + share * (uint64_t)n_ranks;
        const double start = seconds_now();
        round.end = most < batch.end ? most : batch.end;
        run_round(pool, round, all);
        for (; wanted && batch.first < round.end; batch.first++) {
            wanted = handler(context, &all[batch.first - round.first]);
        }
        share *= share < MAX_SHARE && seconds_now() - start < SECONDS_PER_ROUND / 2 ? 2 : 1;
    }
    free(all);
}

void cluster_stop(void)
{
    if (n_ranks > 0 && rank == 0) {
        run_round(NULL, (struct batch){.seed = 0}, NULL);
    }
    if (n_ranks > 0) {
        MPI_Finalize();
    }
}
#else
void cluster_start(struct pool *pool, const command_line *line)
{
    (void)pool;
    (void)line;
    if (!cluster_is_leader()) {
        fail("this build has no MPI; install Open MPI's development files, and build again");
    }
}

void cluster_run(struct pool *pool, struct batch batch, drop_handler handler, void *context)
{
    pool_run(pool, batch, handler, context);
}

void cluster_stop(void)
{
}
#endif
