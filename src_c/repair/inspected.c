#include "repair/parts.h"

fr_lifetime *fr_inspected(fr_call *call, const fr_test_plan *plan) { return (void)plan, fr_fail(call, FASTREL_INVALID, "to come"), NULL; }
