#include "repair/first_failure.h"

#include "lifetime/compile.h"

fr_value fr_compile_first_failure(fr_compiler *compiler, const fr_lifetime *life, fr_value clock) { return (void)life, fr_fail(compiler->builder.call, FASTREL_INVALID, "to come"), clock; }
