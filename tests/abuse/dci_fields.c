#include "abuse/fields.h"

#define T ltea_pdsch_frc
STRUCT_OF(ltea_pdsch_frc, F(bandwidth), F(n_ports), F(cfi), F(n_prb), F(table), F(mcs),
          F(mcs_subframe0), F(subframes))
#undef T

#define T ltea_dci_user
STRUCT_OF(ltea_dci_user, F(rnti), F(mode), F(table), F(uplink_table), F(uplink_n_prb),
          F(random_access))
#undef T

#define T ltea_dci
STRUCT_OF(ltea_dci, F(format), F(allocation_type), F(bitmap), F(subset), F(shift), F(mapping),
          F(vrb_start), F(n_vrb), F(hopping), F(assignment), F(mcs[0]), F(mcs[1]), F(ndi[0]),
          F(ndi[1]), F(rv[0]), F(rv[1]), F(harq_process), F(tpc), F(dai), F(swap), F(n_layers),
          F(pmi), F(precoder_source), F(power_offset), F(cyclic_shift), F(csi_request),
          F(pdcch_order), F(preamble), F(prach_mask))
#undef T
