/* The names that mean something in a formula, and advice on those that do not. */
#ifndef FR_FORMULA_VOCABULARY_H
#define FR_FORMULA_VOCABULARY_H

#include "formula/syntax.h"

enum { FR_LONGEST_NAME = 64 }; /* in bytes */

typedef struct fr_function {
    const char *name;
    fr_word word;
} fr_function;

/* These return NULL if there is none. */
const fr_function *fr_find_function(const char *name);
const fr_function *fr_nearest_function(const char *name);
const char *fr_advice_on_function(const char *name); /* how to write one that papers use, and the language lacks */
const char *fr_objection_to_parameter(const char *name);

bool fr_is_python_keyword(const char *name);

#endif
