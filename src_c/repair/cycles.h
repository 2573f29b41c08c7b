/* What the laws of repairable parts tell an integral about their curves. */
#ifndef FR_REPAIR_CYCLES_H
#define FR_REPAIR_CYCLES_H

#include "repair/schedule.h"

/* Adds to the schedule of the curve of `life` where its peaks are narrow, and how long its cycles can go on. */
bool fr_note_cycles(fr_call *call, const fr_lifetime *life, fr_schedule *schedule);

#endif
