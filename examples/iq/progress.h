/* Lines on standard error that show how far a long run has come. A short run prints none. */
#ifndef LTEA_IQ_PROGRESS_H
#define LTEA_IQ_PROGRESS_H

typedef struct progress {
    double due; /* On the clock of seconds_now(). */
} progress;

progress progress_start(void);

/* Call it often. `share` is of the whole, from 0 to 1, or negative if the length is unknown. */
void progress_report(progress *meter, double signal_seconds, double share);

#endif
