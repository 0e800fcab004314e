#include "conformance/cases.h"

void check_uci(test_case *c)
{
    case_fail(c, "not built yet");
}
