/* Open-PSA's general periodic test: a component that is up, down unnoticed or in repair, and goes through
 * a test and then a wait, over and over. docs/open-psa.md gives the model. */
#ifndef FR_PERIODIC_H
#define FR_PERIODIC_H

#include "law.h"

const char *fr_prepare_inspected(fr_law *law);

/* Minus the logarithm of the availability at time t >= 0. */
double fr_inspected_exposure(const fr_law *law, double t);

#endif
