#include "formula/characters.h"

#include <string.h>

static bool within(uint32_t c, uint32_t first, uint32_t last) { return c >= first && c <= last; }

/* The italic, bold and other alphabets in which mathematics is set. */
static uint32_t upright(uint32_t c)
{
    if (within(c, 0x1D400, 0x1D6A3)) {
        uint32_t i = (c - 0x1D400) % 52;
        return i < 26 ? 'A' + i : 'a' + i - 26;
    }
    if (within(c, 0x1D6A8, 0x1D7C9)) {
        static const uint32_t last[] = {U'∂', U'ε', U'θ', U'κ', U'φ', U'ρ', U'π'};
        uint32_t i = (c - 0x1D6A8) % 58;
        return i == 17 ? U'Θ' : i < 25 ? U'Α' + i : i == 25 ? U'∇' : i < 51 ? U'α' + i - 26 : last[i - 51];
    }
    return c;
}

static uint32_t plain(uint32_t c)
{
    static const uint32_t pairs[][2] = {
        {0xA0, ' '}, {0x202F, ' '}, {0x205F, ' '}, {0x3000, ' '},
        {0x2061, ' '}, /* invisible: equation editors put it after the name of a function */
        {0x2212, '-'}, {0x2010, '-'}, {0x2011, '-'}, {0x2013, '-'}, /* minus, hyphens and the en dash */
        {U'×', '*'}, {0x2217, '*'}, {0x2219, FR_RAISED_DOT}, {0x22C5, FR_RAISED_DOT},
        {0xB5, U'μ'}, {0x2126, U'Ω'}, /* micro and ohm */
        {U'ℎ', 'h'}, {U'ℓ', 'l'}, {U'ϐ', U'β'}, {U'ϑ', U'θ'}, {U'ϕ', U'φ'},
        {U'ϖ', U'π'}, {U'ϰ', U'κ'}, {U'ϱ', U'ρ'}, {U'ϵ', U'ε'}};
    if (within(c, '\t', '\r') || within(c, 0x2000, 0x200A))
        return ' ';
    if (within(c, 0xFF01, 0xFF5E)) /* the wide forms of East Asian keyboards */
        return c - 0xFF01 + '!';
    for (size_t i = 0; c > 127 && i < sizeof pairs / sizeof *pairs; i++)
        if (c == pairs[i][0])
            return pairs[i][1];
    return upright(c);
}

uint32_t fr_read_character(const char **at)
{
    static const uint32_t least[] = {0, 0x80, 0x800, 0x10000};
    uint32_t c = (unsigned char)**at;
    *at += c != 0;
    if (c < 0x80)
        return plain(c);
    if (!within(c, 0xC0, 0xF7))
        return FR_NOT_UTF8;
    int more = 1 + (c >= 0xE0) + (c >= 0xF0);
    c &= 0x3Fu >> more;
    for (int i = 0; i < more; i++) {
        if ((**at & 0xC0) != 0x80)
            return FR_NOT_UTF8;
        c = c << 6 | (uint32_t)(*(*at)++ & 0x3F);
    }
    return within(c, least[more], 0x10FFFF) && !within(c, 0xD800, 0xDFFF) ? plain(c) : FR_NOT_UTF8;
}

size_t fr_write_character(uint32_t c, char *out)
{
    static const uint32_t lead[] = {0, 0xC0, 0xE0, 0xF0};
    int more = (c >= 0x80) + (c >= 0x800) + (c >= 0x10000);
    *out++ = (char)(lead[more] | c >> 6 * more);
    for (int i = more - 1; i >= 0; i--)
        *out++ = (char)(0x80 | (c >> 6 * i & 0x3F));
    return (size_t)more + 1;
}

static bool is_raised(uint32_t c)
{
    return c == U'¹' || c == U'²' || c == U'³' || within(c, 0x2B0, 0x2FF) || within(c, 0x1D2C, 0x1D61) ||
           within(c, 0x1D9B, 0x1DBF) || within(c, 0x2070, 0x207F);
}

/* Without Unicode's tables, a letter is whatever lies outside its blocks of signs. */
bool fr_is_letter(uint32_t c)
{
    if (c < 0xC0)
        return within(c, 'a', 'z') || within(c, 'A', 'Z');
    return c != U'÷' && c < 0xD800 && !is_raised(c) && !within(c, 0x2000, 0x303F);
}

const char *fr_objection_to(uint32_t c)
{
    if (fr_is_letter(c) || fr_is_digit(c) || c == FR_RAISED_DOT || (c < 128 && strchr(" +-*/^()[]{},._", (int)c)))
        return NULL;
    if (is_raised(c))
        return "; write a power with ^, as in t^2";
    if (within(c, 0x2080, 0x209C))
        return "; write a subscript on the line, as in t0";
    switch (c) {
    case '=': return "; give only the right-hand side";
    case '<': case '>': case U'≤': case U'≥': return "; give the range of t as the support, or use min and max";
    case '\\': case '$': return "; write LaTeX as plain text, as in lambda*t";
    case '|': return "; write abs(x)";
    case '!': return "; write a factorial as gamma(n + 1)";
    case U'÷': case 0x2044: case 0x2215: return "; write /";
    case U'√': return "; write sqrt(x)";
    case U'∞': return "; only an end of the support can be infinite, and it is written inf";
    default: return "";
    }
}
