#include "common/frame_options.h"

#include <strings.h>

const option frame_options[] = {
    HEADING("Carrier"),
    {"--duplex", "fdd|tdd", "the frame structure; default fdd, or tdd with either TDD option"},
    {"--tdd-config", "0..6", "the TDD uplink-downlink configuration; default 1 (DSUUDDSUUD)"},
    {"--special-subframe", "0..10", "the TDD special subframe configuration; default 7"},
    {NULL, NULL, NULL},
};

/* The base station tests of TS 36.104, 8.2.1 use the first default. The second is a common one. */
enum {
    DEFAULT_TDD_CONFIG = 1,
    DEFAULT_SPECIAL_CONFIG = 7
};

frame_structure read_frame(command_line *line, ltea_cyclic_prefix cyclic_prefix)
{
    /* A TDD option implies TDD. Beside --duplex tdd its presence alone changes nothing. */
    const char *const duplex = option_text(line, "--duplex", NULL);
    const char *const tdd_option = duplex != NULL && strcasecmp(duplex, "tdd") == 0 ? NULL
                                   : option_given(line, "--tdd-config")             ? "--tdd-config"
                                   : option_given(line, "--special-subframe") ? "--special-subframe"
                                                                              : NULL;
    const ltea_duplex implied = tdd_option ? LTEA_DUPLEX_TDD : LTEA_DUPLEX_FDD;
    frame_structure structure = {.duplex = (ltea_duplex)option_choice(line, "--duplex", implied)};
    if (structure.duplex == LTEA_DUPLEX_FDD) {
        if (tdd_option) {
            fail("%s does not apply to --duplex fdd", tdd_option);
        }
        return structure;
    }
    structure.tdd_config =
        option_unsigned(line, "--tdd-config", 0, LTEA_MAX_TDD_CONFIG, DEFAULT_TDD_CONFIG);
    structure.special_config = option_unsigned(line, "--special-subframe", 0,
                                               LTEA_MAX_SPECIAL_CONFIG, DEFAULT_SPECIAL_CONFIG);
    ltea_special_subframe special;
    check(ltea_special_subframe_init(&special, sizeof special));
    check_for("--special-subframe",
              ltea_special_subframe_get(structure.special_config, cyclic_prefix, cyclic_prefix,
                                        &special));
    return structure;
}

uint64_t next_uplink_subframe(const frame_structure *structure, uint64_t subframe)
{
    while (!ltea_frame_is_uplink(structure->duplex, structure->tdd_config,
                                 (unsigned)(subframe % LTEA_FRAME_SUBFRAMES))) {
        subframe++;
    }
    return subframe;
}
