/* The Markov chain of a module, from those of its independent inputs.
 *
 * In all these chains the marked states are those in which it is down, and all is as new in the first state. If it
 * `ends_at_marks`, it is down for good once it ends. Otherwise an exit is a failure that is repaired in no time, and
 * which leaves the state as it was. */
#ifndef FR_REPAIR_JOINT_H
#define FR_REPAIR_JOINT_H

#include "markov/chain.h"
#include "structure/structure.h"

/* A module's inputs, with all the shared events of a group vote in the place of the first of each cause. */
size_t fr_count_all_inputs(const fr_module *module);
uint32_t fr_any_input(const fr_module *module, size_t position);

/* `inputs` has a chain for each of those. The result `ends` at the module's first failure if that is asked for, and
 * whenever nothing in it is repaired. The module must be coherent. */
bool fr_joint_chain(fr_call *call, const fr_module *module, const fr_chain *const *inputs, bool ends, fr_chain *joint);

#endif
