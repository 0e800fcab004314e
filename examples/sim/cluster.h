/* Shares the drops of a point among the processes that mpirun started, if it did. */
#ifndef LTEA_SIM_CLUSTER_H
#define LTEA_SIM_CLUSTER_H

#include "sim/pool.h"

bool cluster_is_launched(void);

/* True for a process on its own, and for the first of several. */
bool cluster_is_leader(void);

/*
 * Every process calls this, and all fail unless their lines have the same settings. The others then
 * serve the leader, and return when it stops them.
 */
void cluster_start(struct pool *pool, const command_line *line);

/* As pool_run(), for the leader. */
void cluster_run(struct pool *pool, struct batch batch, drop_handler handler, void *context);

void cluster_stop(void);

#endif
