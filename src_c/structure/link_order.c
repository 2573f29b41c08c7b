#include <stdlib.h>

#include "structure/network.h"

uint32_t *fr_order_links(fr_call *call, const fr_graph *graph, const bool *one_way)
{
    (void)one_way;
    uint32_t n = graph->n_vertices, count = 0, n_links = 0;
    uint32_t *links = fr_alloc(call, graph->n_edges + 2 * (size_t)n, sizeof *links);
    if (!links)
        return NULL;
    uint32_t *queue = links + graph->n_edges, *rank = queue + n;
    queue[count++] = FR_SOURCE;
    rank[FR_SOURCE] = count;
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t at = graph->first[queue[i]]; at < graph->first[queue[i] + 1]; at++) {
            uint32_t w = fr_neighbour(graph, at);
            if (!rank[w]) {
                queue[count++] = w;
                rank[w] = count;
            }
            if (rank[w] > i + 1)
                links[n_links++] = graph->ends[at] >> 1;
        }
    }
    return links;
}
