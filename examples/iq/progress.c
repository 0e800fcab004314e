#include "iq/progress.h"

#include "common/clock.h"
#include "common/fail.h"

#include <unistd.h>

/* Seconds between reports. The first always comes after the shorter time. */
enum {
    TERMINAL_INTERVAL = 2,
    LOG_INTERVAL = 10
};

progress progress_start(void)
{
    return (progress){seconds_now() + TERMINAL_INTERVAL};
}

void progress_report(progress *meter, double signal_seconds, double share)
{
    if (seconds_now() < meter->due) {
        return;
    }
    meter->due = seconds_now() + (isatty(STDERR_FILENO) ? TERMINAL_INTERVAL : LOG_INTERVAL);
    if (share < 0) {
        warn("progress: %.2f s of signal", signal_seconds);
    } else {
        warn("progress: %.2f s of signal, %.0f%%", signal_seconds, 100 * share);
    }
}
