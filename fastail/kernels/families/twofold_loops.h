/* Double-double arithmetic over arrays, for users' formulas. A number is stored as a complex one,
   high + i low. Infinities, NaN and zeros are those of the same operation on doubles. */
#include <fenv.h>
#include <stddef.h>

#include "twofold.h"

enum { ADD, MULTIPLY, DIVIDE, POWER, EXP, EXPM1, LOG, LOG1P, TWOFOLD_COUNT };

static double on_doubles(int operation, double a, double b)
{
    switch (operation) {
    case ADD: return a + b;
    case MULTIPLY: return a * b;
    case DIVIDE: return a / b;
    case POWER: return pow(a, b);
    case EXP: return exp(a);
    case EXPM1: return a < -700 ? 0 : expm1(a);
    case LOG: return log(a);
    default: return log1p(a);
    }
}

static twofold twofold_power(twofold a, twofold b, double rough)
{
    if (b.low == 0 && (b.high == 1 || b.high == 2))
        return b.high == 1 ? a : twofold_mul(a, a);
    twofold size = twofold_exp(twofold_mul(b, twofold_log(a.high < 0 ? twofold_negated(a) : a)), 0);
    return rough < 0 ? twofold_negated(size) : size;
}

static twofold on_twofolds(int operation, twofold a, twofold b)
{
    double rough = on_doubles(operation, a.high, b.high);
    if (operation == EXPM1 && a.high < -700)
        return exactly(-1);
    if (operation == LOG1P && a.high == -1 && a.low > 0)
        return twofold_log(exactly(a.low));
    if (!isfinite(rough) || !isfinite(a.high) || !isfinite(b.high))
        return exactly(rough);
    switch (operation) {
    case ADD: return twofold_add(a, b);
    case MULTIPLY: return twofold_mul(a, b);
    case DIVIDE: return twofold_over(a, b);
    case POWER: return rough == 0 || a.high == 0 ? exactly(rough) : twofold_power(a, b, rough);
    case EXP: return rough == 0 ? exactly(0) : twofold_exp(a, 0);
    case EXPM1: return twofold_expm1(a);
    case LOG: return twofold_log(a);
    default: return twofold_log1p(a);
    }
}

static void twofold_loop(char **arrays, const ptrdiff_t *count, const ptrdiff_t *strides, void *data)
{
    int operation = *(const int *)data, last = operation < EXP ? 2 : 1;
    for (ptrdiff_t i = 0; i < *count; i++) {
        twofold a = *(twofold *)(arrays[0] + i * strides[0]);
        twofold b = *(twofold *)(arrays[last - 1] + i * strides[last - 1]);
        *(twofold *)(arrays[last] + i * strides[last]) = on_twofolds(operation, a, b);
    }
    feclearexcept(FE_ALL_EXCEPT);
}
