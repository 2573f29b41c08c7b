#include "repair/group.h"

bool fr_check_group(fr_call *call, const fr_repair_plan *plan) { return (void)plan, fr_fail(call, FASTREL_INVALID, "to come"); }
fr_lifetime *fr_group_curve(fr_call *call, const fr_repair_plan *plan, bool long_run) { return (void)long_run, fr_check_group(call, plan), NULL; }
