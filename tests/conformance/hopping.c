#include "conformance/cases.h"

void check_hopping(test_case *c)
{
    case_fail(c, "not built yet");
}
