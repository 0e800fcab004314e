#include "bench/bench.h"

const workload srs_workloads[] = {{.name = NULL}};
