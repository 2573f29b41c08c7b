/* The characters of a formula, which may be pasted from a paper. Nothing here depends on the locale. */
#ifndef FR_FORMULA_CHARACTERS_H
#define FR_FORMULA_CHARACTERS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { FR_NOT_UTF8 = 0x110000, FR_RAISED_DOT = 0xB7 };

/* Reads the character at `*at` and moves past it, unless it is the final 0. It comes in its plain form: any space as
 * ' ', a minus sign as '-', and an italic or variant letter as the one that Python reads in a keyword. */
uint32_t fr_read_character(const char **at);

/* Writes up to 4 bytes of UTF-8, and returns how many. */
size_t fr_write_character(uint32_t c, char *out);

static inline bool fr_is_digit(uint32_t c) { return c >= '0' && c <= '9'; }
bool fr_is_letter(uint32_t c);

/* NULL if a formula can hold `c`. Otherwise what to write in its place, or "" if that is not known. */
const char *fr_objection_to(uint32_t c);

#endif
