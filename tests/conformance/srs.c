#include "conformance/cases.h"

void check_srs(test_case *c)
{
    case_fail(c, "not built yet");
}
