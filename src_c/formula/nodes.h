/* Expressions in one variable, as a list of nodes in which each follows its inputs and none stands twice.
 *
 * The variable x is a distance in time from some point, and is never negative. The parameters have their values. */
#ifndef FR_FORMULA_NODES_H
#define FR_FORMULA_NODES_H

#include "precision/ball.h"

typedef enum fr_node_kind {
    FR_NUMBER,
    FR_INPUT, /* a number that the user may have rounded: a parameter, or an end of the support */
    FR_PI,
    FR_DISTANCE,
    /* A constant operand of a sum or a product comes first, and an exponent is always a constant. */
    FR_SUM, FR_PRODUCT, FR_QUOTIENT, FR_POWER,
    FR_EXP_OF, FR_EXPM1_OF, FR_LOG_OF, FR_LOG1P_OF, FR_SIN_OF, FR_COS_OF,
    FR_ANGLE, /* atan2(y, x) */
    FR_GAMMA_OF, FR_LOG_GAMMA,
    /* Logarithms, which hold both a probability and its complement. */
    FR_LOG_ERFC,
    FR_LOG_GAMMAINCC, /* (a, x) */
    FR_LOG_BETAINC,   /* (a, b, x, 1 - x) */
    FR_SLOPE_OF,      /* a derivative that has no closed form */
    FR_AT_MOST        /* a term that is left out: zero, with the size of its first input as its error */
} fr_node_kind;

/* A node's place in the list. Every list starts with the same four. */
typedef int fr_id;
enum { FR_NONE = -1, FR_NOUGHT, FR_UNITY, FR_MINUS_UNITY, FR_X };
enum { FR_MOST_INPUTS = 4 };

typedef struct fr_expression_node {
    fr_node_kind kind;
    fr_id in[FR_MOST_INPUTS]; /* FR_NONE after the last */
    double number;
    int label;    /* tells apart inputs that are equal */
    int depth;
    bool varies;  /* with x */
    bool extreme; /* a constant with a part so large or small that no precision may show what a sum has lost of it */
    fr_sign sign; /* of a constant; of any other, the sign that it has by construction wherever it is not zero */
} fr_expression_node;

typedef struct fr_expressions {
    fr_expression_node *at;
    size_t count, room;
} fr_expressions;

#endif
