/* The columns that follow a data channel's own: its throughput in Mbit/s, and its intervals. */
#ifndef LTEA_SIM_THROUGHPUT_H
#define LTEA_SIM_THROUGHPUT_H

#include "common/pdsch_options.h"
#include "sim/adapter.h"
#include "sim/statistics.h"

enum {
    THROUGHPUT_COLUMNS = 5,
    /* With fewer drops, an interval is wide and rests on a poorly known variance. */
    ENOUGH_DROPS = 20
};

extern const char *const throughput_columns[THROUGHPUT_COLUMNS];

/* From a spectral efficiency in bit/s/Hz, its interval, and the Mbit/s that 1 bit/s/Hz gives. */
void fill_throughput_columns(double efficiency, interval range, double mbps_per_efficiency,
                             double *values);

void fill_point_throughput(const struct data_channel *channel, const struct point *point,
                           double *values);

struct data_channel describe_pusch(const exchange_settings *link, const adapter_settings *adapts);
struct data_channel describe_pdsch(const pdsch_link *link, bool adapts);

#endif
