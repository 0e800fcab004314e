#include "conformance/cases.h"

void check_prach(test_case *c)
{
    case_fail(c, "not built yet");
}
