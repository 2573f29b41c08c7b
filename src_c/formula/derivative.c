#include "formula/derivative.h"

#include <stdlib.h>

/* a * log(x), which is 0 for a = 0 */
static fr_id log_power(fr_algebra *g, fr_id x, fr_id a) { return fr_times(g, a, fr_of(g, FR_LOG_OF, x)); }

/* The logarithm of the density whose integral is the exponential of a special function. */
static fr_id log_density(fr_algebra *g, const fr_expression_node *node)
{
    const fr_id *in = node->in;
    if (node->kind == FR_LOG_ERFC) {
        fr_id scale = log_power(g, fr_scaled(g, 0.25, fr_pi(g)), fr_number(g, -0.5));
        return fr_minus(g, scale, fr_times(g, in[0], in[0]));
    }
    bool of_beta = node->kind == FR_LOG_BETAINC;
    fr_id rising = log_power(g, in[of_beta ? 2 : 1], fr_minus(g, in[0], FR_UNITY));
    fr_id falling = of_beta ? log_power(g, in[3], fr_minus(g, in[1], FR_UNITY)) : fr_negated(g, in[1]);
    fr_id whole = of_beta ? fr_log_beta(g, in[0], in[1]) : fr_of(g, FR_LOG_GAMMA, in[0]);
    return fr_minus(g, fr_plus(g, rising, falling), whole);
}

/* `d` has the derivatives of its inputs. */
static fr_id chain_rule(fr_algebra *g, fr_id id, const fr_id *d)
{
    fr_expression_node node = fr_node_of(g, id);
    fr_id a = node.in[0], b = node.in[1], x;
    switch (node.kind) {
    case FR_DISTANCE: return FR_UNITY;
    case FR_SUM: return fr_plus(g, d[0], d[1]);
    case FR_PRODUCT: return x = fr_times(g, d[0], b), fr_plus(g, x, fr_times(g, a, d[1]));
    case FR_QUOTIENT: return fr_over(g, fr_minus(g, d[0], fr_times(g, id, d[1])), b);
    case FR_POWER: return x = fr_times(g, b, d[0]), fr_times(g, x, fr_raised(g, a, fr_minus(g, b, FR_UNITY)));
    case FR_EXP_OF:
    case FR_EXPM1_OF: return fr_times(g, fr_of(g, FR_EXP_OF, a), d[0]);
    case FR_LOG_OF: return fr_over(g, d[0], a);
    case FR_LOG1P_OF: return fr_over(g, d[0], fr_plus(g, FR_UNITY, a));
    case FR_SIN_OF: return fr_times(g, fr_of(g, FR_COS_OF, a), d[0]);
    case FR_COS_OF: return fr_negated(g, fr_times(g, fr_of(g, FR_SIN_OF, a), d[0]));
    case FR_ANGLE: {
        fr_id square = fr_times(g, a, a), turn = fr_times(g, b, d[0]);
        square = fr_plus(g, square, fr_times(g, b, b));
        return fr_over(g, fr_minus(g, turn, fr_times(g, a, d[1])), square);
    }
    case FR_AT_MOST: return fr_of_two(g, FR_AT_MOST, d[0], b);
    case FR_LOG_ERFC: x = fr_negated(g, d[0]); break;
    case FR_LOG_GAMMAINCC: x = fr_varies(g, a) ? FR_NONE : fr_negated(g, d[1]); break;
    case FR_LOG_BETAINC: x = fr_varies(g, a) || fr_varies(g, b) ? FR_NONE : d[2]; break;
    default: x = FR_NONE;
    }
    if (x == FR_NONE)
        return fr_of(g, FR_SLOPE_OF, id);
    return fr_times(g, x, fr_of(g, FR_EXP_OF, fr_minus(g, log_density(g, &node), id)));
}

fr_id fr_derivative(fr_algebra *g, fr_id id)
{
    fr_id *derivatives = fr_inputs_of(g, id), result = FR_NOUGHT;
    for (fr_id each = 0; derivatives && each <= id; each++)
        if (derivatives[each]) {
            fr_expression_node node = fr_node_of(g, each);
            fr_id d[FR_MOST_INPUTS];
            for (int i = 0; i < FR_MOST_INPUTS; i++)
                d[i] = node.in[i] == FR_NONE ? FR_NOUGHT : derivatives[node.in[i]];
            result = derivatives[each] = chain_rule(g, each, d);
        }
    free(derivatives);
    return result;
}
