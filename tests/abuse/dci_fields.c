#include "abuse/fields.h"

#define T ltea_pdsch_frc
STRUCT_OF(ltea_pdsch_frc, F(bandwidth), F(n_ports), F(cfi), F(n_prb), F(table), F(mcs),
          F(mcs_subframe0), F(subframes))
#undef T
