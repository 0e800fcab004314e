/* Compiles find_peak() once for each kernel level. */
#include "base/peak.h"

LTEA_KERNEL_TABLE(ltea_peak) = {.find = find_peak};
