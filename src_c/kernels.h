/* The vector kernels. simd/all.h is compiled once for each instruction set, and one is chosen at run time. */
#ifndef FR_KERNELS_H
#define FR_KERNELS_H

#include "evaluate.h"
#include "program.h"
#include "quadrature.h"
#include "standby/handover.h"

typedef enum fr_elementary { FR_EXP, FR_EXPM1, FR_LOG, FR_LOG1P } fr_elementary;

typedef struct fr_kernels {
    const char *name;
    const fr_law_type *laws; /* ends with a row that has no name */
    bool (*run)(fr_call *call, const fr_program *program, const fr_request *request);
    void (*elementary)(fr_elementary function, size_t n, const double *x, double *out);

    /* Places the nodes of some panels. */
    void (*spread)(const fr_side *sides, const fr_panel *panels, size_t n_panels, fr_nodes *nodes);
    /* Sums the integrands over those panels. Returns the lesser of `shift` and the least exposure,
     * by which the sums are scaled. */
    double (*collect)(fr_nodes *nodes, int n_integrands, double shift, bool rough, fr_panel *panels, size_t n_panels);
    /* The integrands of a convolution, from the values of its lifetimes. */
    void (*weigh)(const fr_handover_values *values, const fr_weighing *weighing, fr_nodes *nodes);
} fr_kernels;

/* The kernels for the widest instruction set of this processor, or for the one that FASTREL_SIMD names. */
const fr_kernels *fr_choose_kernels(fr_call *call);

/* The kernels that this processor can run, from the narrowest; NULL past the last. */
const fr_kernels *fr_available_kernels(int index);

#endif
