#include "conformance/cases.h"

void check_convolutional(test_case *c)
{
    case_fail(c, "not built yet");
}
