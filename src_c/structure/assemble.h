/* Turns a circuit whose modules have been found into an fr_structure. */
#ifndef FR_ASSEMBLE_H
#define FR_ASSEMBLE_H

#include "structure/diagram.h"

fr_structure *fr_assemble(fr_budget *budget, const fr_circuit *circuit);

#endif
