/* The link-to-system model. */
#include "abuse/trial.h"

#define T ltea_link_format
STRUCT_OF(ltea_link_format, F(direction), F(n_prb), F(n_layers), F(table), F(mcs), F(modulation),
          F(n_bits), F(n_elements), F(soft_buffer_bits), F(offset_db), F(rv), F(retransmission))
#undef T

#define T ltea_link_history
STRUCT_OF(ltea_link_history, F(n_bits), F(residual_bler), F(n_transmissions), F(state[0]))
#undef T

TEST_EACH(link_to_system_model, 2)
{
    DEFAULTS(ltea_cell, cell);
    DEFAULTS(ltea_link_format, format);
    DEFAULTS(ltea_link_history, history);
    format.direction = (ltea_direction)RUN;
    format.n_prb = 25;
    format.mcs = 20;
    TRY(ltea_link_predict(STRUCT_AS(ltea_link_format, &format, PARTLY_READ), RATIOS_ANY(25),
                          STRUCT_AS(ltea_link_history, &history, WRITTEN | OPTIONAL | PARTLY_READ),
                          ONE(double)));
    TRY(ltea_link_cqi(STRUCT(ltea_cell, cell), STRUCT_AS(ltea_link_format, &format, PARTLY_READ),
                      RATIOS_ANY(25), ONE(unsigned)));
    double bler = 0;
    OK(ltea_link_predict(&format, some_ratios(), 25, &history, &bler));
    format.retransmission = true;
    TRY(ltea_link_predict(STRUCT_AS(ltea_link_format, &format, PARTLY_READ), RATIOS_ANY(25),
                          STRUCT_AS(ltea_link_history, &history, WRITTEN | PARTLY_READ),
                          ONE(double)));
}
