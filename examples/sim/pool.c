#include "sim/pool.h"

#include "common/clock.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* Threads take short drops in handfuls, so that they seldom meet at the lock. */
#define SECONDS_PER_HANDFUL 1e-3

enum {
    MAX_HANDFUL = 64
};

typedef struct finished_drop {
    bool ready;
    struct counts counts;
} finished_drop;

typedef struct worker {
    struct pool *pool;
    pthread_t thread;
    void *state;
} worker;

struct pool {
    const struct experiment *experiment;
    worker *workers;
    unsigned n_workers;
    pthread_mutex_t lock;
    pthread_cond_t progress;

    struct batch batch;
    drop_handler handler;
    void *context;
    uint64_t next_to_start, next_to_count;
    finished_drop *waiting; /* A ring of drops that finished ahead of their turn. */
    size_t ring_size;
};

struct pool *pool_create(const struct experiment *experiment, unsigned n_threads)
{
    struct pool *const self = allocate(1, sizeof *self);
    self->experiment = experiment;
    self->n_workers = n_threads;
    self->workers = allocate(n_threads, sizeof *self->workers);
    self->ring_size = (size_t)4 * MAX_HANDFUL * n_threads;
    self->waiting = allocate(self->ring_size, sizeof *self->waiting);
    pthread_mutex_init(&self->lock, NULL);
    pthread_cond_init(&self->progress, NULL);
    for (unsigned i = 0; i < n_threads; i++) {
        self->workers[i].pool = self;
        self->workers[i].state = experiment->create_worker(experiment->settings);
    }
    return self;
}

void pool_destroy(struct pool *pool)
{
    for (unsigned i = 0; i < pool->n_workers; i++) {
        pool->experiment->destroy_worker(pool->workers[i].state);
    }
    pthread_mutex_destroy(&pool->lock);
    pthread_cond_destroy(&pool->progress);
    free(pool->workers);
    free(pool->waiting);
    free(pool);
}

/* A point is known by its SNR, so its counts do not depend on the rest of the sweep. */
static struct drop describe_drop(const struct pool *self, uint64_t number)
{
    const struct batch *const batch = &self->batch;
    const uint64_t per_drop = self->experiment->drop_blocks;
    const uint64_t blocks_left = batch->max_blocks - number * per_drop;
    return (struct drop){
        .noise_variance = (float)pow(10, -batch->snr_db / 10),
        .seed = batch->seed,
        .stream = (uint64_t)llround(batch->snr_db * 1000) << DROP_NUMBER_BITS | number,
        .number = number,
        .n_blocks = blocks_left < per_drop ? blocks_left : per_drop,
    };
}

/* These two are called with the lock held. This one returns how many drops it took. */
static uint64_t claim(struct pool *self, uint64_t wanted, uint64_t *first)
{
    while (self->next_to_start < self->batch.end &&
           self->next_to_start + wanted > self->next_to_count + self->ring_size) {
        pthread_cond_wait(&self->progress, &self->lock);
    }
    *first = self->next_to_start;
    const uint64_t left = *first < self->batch.end ? self->batch.end - *first : 0;
    const uint64_t taken = left < wanted ? left : wanted;
    self->next_to_start += taken;
    return taken;
}

static void hand_in(struct pool *self, uint64_t first, const struct counts *results,
                    uint64_t n_results)
{
    for (uint64_t i = 0; i < n_results; i++) {
        self->waiting[(first + i) % self->ring_size] = (finished_drop){true, results[i]};
    }
    while (self->next_to_count < self->batch.end &&
           self->waiting[self->next_to_count % self->ring_size].ready) {
        finished_drop *const next = &self->waiting[self->next_to_count++ % self->ring_size];
        next->ready = false;
        if (!self->handler(self->context, &next->counts)) {
            self->batch.end = self->next_to_count;
        }
    }
    pthread_cond_broadcast(&self->progress);
}

static void *work(void *argument)
{
    const worker *const me = argument;
    struct pool *const self = me->pool;
    uint64_t handful = 1;
    uint64_t first = 0;
    pthread_mutex_lock(&self->lock);
    for (uint64_t taken; (taken = claim(self, handful, &first)) > 0;) {
        pthread_mutex_unlock(&self->lock);
        struct counts results[MAX_HANDFUL];
        memset(results, 0, taken * sizeof *results);
        const double start = seconds_now();
        for (uint64_t i = 0; i < taken; i++) {
            const struct drop next = describe_drop(self, first + i);
            self->experiment->run_drop(me->state, &next, &results[i]);
        }
        if (seconds_now() - start < SECONDS_PER_HANDFUL && handful < MAX_HANDFUL) {
            handful *= 2;
        }
        pthread_mutex_lock(&self->lock);
        hand_in(self, first, results, taken);
    }
    pthread_mutex_unlock(&self->lock);
    return NULL;
}

void pool_run(struct pool *pool, struct batch batch, drop_handler handler, void *context)
{
    pool->batch = batch;
    pool->handler = handler;
    pool->context = context;
    pool->next_to_start = pool->next_to_count = batch.first;
    memset(pool->waiting, 0, pool->ring_size * sizeof *pool->waiting);
    for (unsigned i = 1; i < pool->n_workers; i++) {
        const int error = pthread_create(&pool->workers[i].thread, NULL, work, &pool->workers[i]);
        if (error != 0) {
            fail("--threads: cannot start thread %u: %s", i + 1, strerror(error));
        }
    }
    work(&pool->workers[0]);
    for (unsigned i = 1; i < pool->n_workers; i++) {
        pthread_join(pool->workers[i].thread, NULL);
    }
}
