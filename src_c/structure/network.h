/* Two-terminal networks: reduced (network.c), put in order (link_order.c) and swept (sweep.c). */
#ifndef FR_NETWORK_H
#define FR_NETWORK_H

#include "structure/compile.h"
#include "structure/diagram.h"
#include "structure/graph.h"

/* The numbers that the terminals have in a reduced network. Neither can fail. */
enum { FR_SOURCE = 0, FR_TARGET = 1 };

typedef enum fr_step_kind { FR_STEP_LINK, FR_STEP_ARC, FR_STEP_VERTEX } fr_step_kind;

/* Something that works or fails: a two-way link, a one-way arc, or the vertex `from` (which is also
 * `to`). A vertex is decided before any path can have passed through it. */
typedef struct fr_step {
    fr_step_kind kind;
    uint32_t from, to;
} fr_step;

typedef struct fr_network {
    struct fr_network *next; /* in the list that owns it */
    uint32_t n_vertices, n_steps;
    fr_step steps[]; /* in the order of the sweep */
} fr_network;

/* Adds a network gate to a circuit; `literals` gives the literal of each node that the gate may name.
 * What is left of the network after reduction, if anything, joins the list `networks`. */
fr_literal fr_add_network(fr_circuit *circuit, const fr_gate *gate, const fr_literal *literals,
                          fr_network **networks);
void fr_free_networks(fr_network *networks);

/* The edges of a connected graph, in an order that keeps few vertices half done. `one_way` is by edge.
 * The result is released with free(). */
uint32_t *fr_order_links(fr_call *call, const fr_graph *graph, const bool *one_way);

/* The diagram of a network, with its slots assigned; its inputs are the steps. `inputs` is consulted
 * only for the steps that are constant. The caller frees `decisions`, even after a failure. */
bool fr_sweep(fr_budget *budget, const fr_network *network, const fr_literal *inputs, fr_diagram *diagram);

#endif
