#include "bench/bench.h"

const workload prach_workloads[] = {{.name = NULL}};

void report_prach_memory(void)
{
}
