#include "precision/big.h"

__extension__ typedef unsigned __int128 two_limbs;

enum { FEWEST = FR_LIMBS(FR_FEWEST_BITS), MOST = FR_LIMBS(FR_MOST_BITS) };

/* Most work is at the lowest precision, so that has its own copy of an operation, with the loops unrolled. */
#define UNROLLED static inline __attribute__((always_inline))
#define BY_LENGTH(operation, n, ...) (n == FEWEST ? operation(FEWEST, __VA_ARGS__) : operation(n, __VA_ARGS__))

const fr_big fr_big_ln2 = {0, 1, {
    0xb17217f7d1cf79ab, 0xc9e3b39803f2f6af, 0x40f343267298b62d, 0x8a0d175b8baafa2b, 0xe7b876206debac98,
    0x559552fb4afa1b10, 0xed2eae35c1382144, 0x27573b291169b825, 0x3e96ca16224ae8c5, 0x1acbda11317c387e,
    0xb9ea9bc3b136603b, 0x256fa0ec7657f74b, 0x72ce87b19d6548ca, 0xf5dfa6bd38303248, 0x655fa1872f20e3a2,
    0xda2d97c50f3fd5c6, 0x07f4ca11fb5bfb90, 0x610d30f88fe551a2, 0xee569d6dfc1efa15, 0x7d2e23de1400b396,
    0x17460775db8990e5, 0xc943e732b479cd33, 0xcccc4e659393514c, 0x4c1a1e0bd1d6095d, 0x25669b333564a337,
    0x6a9c7f8a5e148e82, 0x074db6015cfe7aa3, 0x0c480a5417350d2c, 0x955d5179b1e17b9d, 0xae313cdb6c606cb1,
    0x078f735d1b2db31b, 0x5f50b5185064c18b, 0x4d162db3b365853d, 0x7598a1951ae273ee, 0x5570b6c68f969834,
    0x96d4e6d330af889b, 0x44a02554731cdc8e, 0xa17293d1228a4ef9, 0x8d6f5177fbcf0755, 0x268a5c1f9538b982,
    0x61affd446b1ca3cf, 0x5e9222b88c66d3c5, 0x422183edc9942109, 0x0bbb16faf3d949f2, 0x36e02b20cee886b9,
    0x05c128d53d0bd2f9, 0x621363196af50302, 0x0060e49908391a0c, 0x57339ba2beba7d05}};

const fr_big fr_big_pi = {2, 1, {
    0xc90fdaa22168c234, 0xc4c6628b80dc1cd1, 0x29024e088a67cc74, 0x020bbea63b139b22, 0x514a08798e3404dd,
    0xef9519b3cd3a431b, 0x302b0a6df25f1437, 0x4fe1356d6d51c245, 0xe485b576625e7ec6, 0xf44c42e9a637ed6b,
    0x0bff5cb6f406b7ed, 0xee386bfb5a899fa5, 0xae9f24117c4b1fe6, 0x49286651ece45b3d, 0xc2007cb8a163bf05,
    0x98da48361c55d39a, 0x69163fa8fd24cf5f, 0x83655d23dca3ad96, 0x1c62f356208552bb, 0x9ed529077096966d,
    0x670c354e4abc9804, 0xf1746c08ca18217c, 0x32905e462e36ce3b, 0xe39e772c180e8603, 0x9b2783a2ec07a28f,
    0xb5c55df06f4c52c9, 0xde2bcbf695581718, 0x3995497cea956ae5, 0x15d2261898fa0510, 0x15728e5a8aaac42d,
    0xad33170d04507a33, 0xa85521abdf1cba64, 0xecfb850458dbef0a, 0x8aea71575d060c7d, 0xb3970f85a6e1e4c7,
    0xabf5ae8cdb0933d7, 0x1e8c94e04a25619d, 0xcee3d2261ad2ee6b, 0xf12ffa06d98a0864, 0xd87602733ec86a64,
    0x521f2b18177b200c, 0xbbe117577a615d6c, 0x770988c0bad946e2, 0x08e24fa074e5ab31, 0x43db5bfce0fd108e,
    0x4b82d120a9210801, 0x1a723c12a787e6d7, 0x88719a10bdba5b26, 0x99c327186af4e23c}};

UNROLLED void set(int n, fr_big *to, double x)
{
    int exponent;
    to->limbs[0] = (uint64_t)(int64_t)(frexp(fabs(x), &exponent) * 0x1p53) << 11;
    memset(to->limbs + 1, 0, (n - 1) * sizeof *to->limbs);
    to->exponent = exponent;
    to->sign = (x > 0) - (x < 0);
}

void fr_big_set(int n, fr_big *to, double x) { BY_LENGTH(set, n, to, x); }

UNROLLED void copy(int n, fr_big *to, const fr_big *x)
{
    to->exponent = x->exponent;
    to->sign = x->sign;
    for (int i = 0; i < n; i++)
        to->limbs[i] = x->limbs[i];
}

void fr_big_copy(int n, fr_big *to, const fr_big *x) { BY_LENGTH(copy, n, to, x); }

fr_exact fr_big_value(const fr_big *x, int64_t power_of_two)
{
    fr_exact sum = fr_exact_sum((double)(x->limbs[0] >> 11), (double)(x->limbs[0] << 53 | x->limbs[1] >> 11) * 0x1p-64);
    power_of_two += x->exponent - 53;
    double high = fr_scale(x->sign * sum.high, power_of_two);
    return (fr_exact){high, isinf(high) ? 0 : fr_scale(x->sign * sum.low, power_of_two)};
}

/* Stores sign * 0.digits * 2^exponent, of n + 2 digits, and returns whether some did not fit. */
UNROLLED bool normalise(int n, fr_big *to, uint64_t *digits, int sign, int64_t exponent)
{
    for (int moved = 0; !digits[0]; moved++, exponent -= 64) {
        if (moved > n)
            return set(n, to, 0), false;
        for (int i = 0; i <= n; i++)
            digits[i] = digits[i + 1];
        digits[n + 1] = 0;
    }
    int shift = __builtin_clzll(digits[0]);
    for (int i = 0; i < n; i++)
        to->limbs[i] = digits[i] << shift | digits[i + 1] >> 1 >> (63 - shift);
    to->exponent = exponent - shift;
    to->sign = sign;
    return digits[n] << shift | digits[n + 1];
}

UNROLLED bool is_smaller(int n, const fr_big *a, const fr_big *b)
{
    if (!a->sign || !b->sign || a->exponent != b->exponent)
        return !a->sign || (b->sign && a->exponent < b->exponent);
    int i = 0;
    while (i < n - 1 && a->limbs[i] == b->limbs[i])
        i++;
    return a->limbs[i] < b->limbs[i];
}

UNROLLED bool add(int n, fr_big *to, const fr_big *a, const fr_big *b, int sign)
{
    bool swap = is_smaller(n, a, b), subtract = a->sign != sign * b->sign;
    const fr_big *large = swap ? b : a, *small = swap ? a : b;
    int64_t gap = large->exponent - small->exponent;
    sign = swap ? sign * b->sign : a->sign;
    if (!small->sign || gap > 64 * n) {
        bool dropped = small->sign;
        copy(n, to, large);
        to->sign = sign;
        return dropped;
    }
    /* The first digit is for the carry, and the last keeps a difference exact where it cancels. */
    uint64_t digits[MOST + 2], above = 0, dropped = 0, flip = -(uint64_t)subtract;
    int shift = gap & 63;
    digits[0] = 0;
    for (int i = 0; i <= n; i++) {
        uint64_t limb = i < n ? small->limbs[i] : 0;
        digits[i + 1] = limb >> shift | above << 1 << (63 - shift);
        above = limb;
    }
    for (; gap >= 64; gap -= 64) {
        dropped |= digits[n + 1];
        for (int i = n; i >= 0; i--)
            digits[i + 1] = digits[i];
    }
    two_limbs sum = subtract;
    for (int i = n + 1; i >= 0; i--, sum >>= 64) {
        sum += (two_limbs)(digits[i] ^ flip) + (i >= 1 && i <= n ? large->limbs[i - 1] : 0);
        digits[i] = (uint64_t)sum;
    }
    return normalise(n, to, digits, sign, large->exponent + 64) || dropped;
}

bool fr_big_add(int n, fr_big *to, const fr_big *a, const fr_big *b, int sign)
{
    return BY_LENGTH(add, n, to, a, b, sign);
}

/* The number of limbs without the zeros at the end, which make the products and quotients of doubles quick. */
static int length(int n, const fr_big *x)
{
    while (n > 1 && !x->limbs[n - 1])
        n--;
    return n;
}

/* Leaves out the partial products that lie more than a limb below the result. */
UNROLLED bool multiply(int n, fr_big *to, const fr_big *a, const fr_big *b)
{
    uint64_t digits[MOST + 2];
    int rows = length(n, a), columns = length(n, b);
    bool dropped = rows + columns > n + 2;
    if (n == FEWEST)
        rows = columns = n;
    memset(digits, 0, (n + 2) * sizeof *digits);
    for (int i = rows - 1; i >= 0; i--) {
        uint64_t carry = 0;
        for (int j = columns - 1 < n - i ? columns - 1 : n - i; j >= 0; j--) {
            two_limbs sum = (two_limbs)a->limbs[i] * b->limbs[j] + digits[i + j + 1] + carry;
            digits[i + j + 1] = (uint64_t)sum;
            carry = (uint64_t)(sum >> 64);
        }
        digits[i] = carry;
    }
    return normalise(n, to, digits, a->sign * b->sign, a->exponent + b->exponent) || dropped;
}

bool fr_big_multiply(int n, fr_big *to, const fr_big *a, const fr_big *b) { return BY_LENGTH(multiply, n, to, a, b); }

/* Long division. A digit that is guessed from the first limbs is at most 2 too large (Knuth's algorithm D). */
bool fr_big_divide(int n, fr_big *to, const fr_big *a, const fr_big *b)
{
    uint64_t digits[MOST + 2], rest[2 * MOST + 1], left = 0;
    int width = length(n, b);
    for (int i = 0; i <= n + width; i++)
        rest[i] = i >= 1 && i <= n ? a->limbs[i - 1] : 0;
    for (int i = 0; i <= n; i++) {
        uint64_t *part = rest + i, borrow = 0, first = b->limbs[0];
        digits[i] = part[0] >= first ? UINT64_MAX : (uint64_t)(((two_limbs)part[0] << 64 | part[1]) / first);
        for (int j = width; j > 0; j--) {
            two_limbs product = (two_limbs)digits[i] * b->limbs[j - 1] + borrow;
            borrow = (uint64_t)(product >> 64) + (part[j] < (uint64_t)product);
            part[j] -= (uint64_t)product;
        }
        for (part[0] -= borrow; part[0]; digits[i]--) {
            two_limbs sum = 0;
            for (int j = width; j >= 0; j--, sum >>= 64) {
                sum += (two_limbs)part[j] + (j ? b->limbs[j - 1] : 0);
                part[j] = (uint64_t)sum;
            }
        }
    }
    for (int j = 1; j <= width; j++)
        left |= rest[n + j];
    digits[n + 1] = 0;
    return normalise(n, to, digits, a->sign * b->sign, a->exponent - b->exponent + 64) || left;
}

bool fr_big_truncate(int n, fr_big *to, const fr_big *x)
{
    uint64_t dropped = 0;
    copy(n, to, x);
    for (int i = 0; i < n; i++) {
        int64_t whole = to->exponent - 64 * i;
        uint64_t fraction = whole >= 64 ? 0 : to->limbs[i] & UINT64_MAX >> (whole > 0 ? whole : 0);
        dropped |= fraction;
        to->limbs[i] -= fraction;
    }
    if (to->exponent <= 0)
        set(n, to, 0);
    return dropped;
}
