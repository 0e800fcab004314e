/* A process forks while another of its threads is planning transforms. */
#include "support/test.h"

#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static atomic_bool is_finished;

/* The first bin of a constant is the root of the length. */
static bool transform_works(void)
{
    ltea_dft_config config;
    ltea_dft *dft = NULL;
    ltea_cf32 values[36];
    for (size_t i = 0; i < COUNT(values); i++) {
        values[i] = (ltea_cf32){1, 0};
    }
    const bool ran = ltea_dft_config_init(&config, sizeof config) == LTEA_OK &&
                     ltea_dft_create(&config, &dft) == LTEA_OK &&
                     ltea_dft_spread(dft, 36, values, 36, values, 36) == LTEA_OK;
    ltea_dft_destroy(dft);
    return ran && fabsf(values[0].re - 6) < 1e-5F;
}

static void *keep_planning(void *all_worked)
{
    while (!atomic_load(&is_finished)) {
        *(bool *)all_worked &= transform_works();
    }
    return NULL;
}

TEST(a_child_forked_during_a_create_call_can_create_handles)
{
    if (HAS_ASAN) {
        /* In gcc 12 a child inherits its locks as another thread held them, and waits for ever. */
        SKIP("the address sanitizer's own allocator is not safe across fork()");
    }
    bool all_worked = true;
    pthread_t planner;
    EXPECT(pthread_create(&planner, NULL, keep_planning, &all_worked) == 0);
    for (int round = 0; round < 6; round++) {
        nanosleep(&(struct timespec){.tv_nsec = 3000000}, NULL);
        const pid_t child = fork();
        if (child == 0) {
            signal(SIGALRM, SIG_DFL);
            alarm(20);
            _exit(!transform_works());
        }
        int status = 0;
        EXPECT(child > 0 && waitpid(child, &status, 0) == child);
        EXPECT_THAT(WIFEXITED(status) && WEXITSTATUS(status) == 0, "child %d hung or failed",
                    round);
    }
    atomic_store(&is_finished, true);
    EXPECT(pthread_join(planner, NULL) == 0 && all_worked);
}
