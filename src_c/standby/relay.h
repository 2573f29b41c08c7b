/* Fits the lifetime of a unit followed by one or more changeovers. */
#ifndef FR_RELAY_H
#define FR_RELAY_H

#include "standby/handover.h"

/* With one changeover, whose loss is FR_ANY_FAILURE, `lost_anyway` is NULL.
 *
 * With several, the `first` of each is the time at which its spare is called for, and `lost_anyway` is the
 * time at which one more would be. The group works at t if its first unit does or a spare has taken over;
 * it has failed if `lost_anyway` has ended or a changeover was lost to the switch. */
fr_lifetime *fr_relay(fr_call *call, fr_handover *handovers, size_t n_handovers, const fr_lifetime *lost_anyway,
                      double tolerance, double reach);

#endif
