#include "abuse/fields.h"

#define T ltea_cell_search_config
STRUCT_OF(ltea_cell_search_config, F(fft_size), F(n_rx), F(max_duration_ms),
          F(max_frequency_offset_hz), F(max_clock_offset_ppm))
#undef T

#define T ltea_cell_match
STRUCT_OF(ltea_cell_match, F(frame_start), F(frequency_offset_hz), F(clock_offset_ppm), F(power_db),
          F(snr_db), F(sfn), F(n_frames))
#undef T

#define T ltea_tracker_config
STRUCT_OF(ltea_tracker_config, F(fft_size), F(n_rx), F(fft_planning))
#undef T

#define T ltea_tracked_subframe
STRUCT_OF(ltea_tracked_subframe, F(start_sample), F(frequency_offset_hz), F(clock_offset_ppm),
          F(sfn), F(subframe), F(has_crs), F(locked))
#undef T
