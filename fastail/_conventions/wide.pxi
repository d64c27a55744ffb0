# Positive numbers of any size to about 1e-31, and their conversion to doubles.

from libc.math cimport INFINITY, copysign, fabs, fmax, ldexp, rint
from libc.stdint cimport int64_t, uint8_t
from libc.string cimport memcpy

from fastail._pairs cimport Pair, add, divide, multiply, negated

# digits x 2^twos x 10^tens, where digits is in [1, 1e36].
cdef struct Wide:
    Pair digits
    int64_t twos
    int64_t tens

# A number's nearest double, and the rest in units of its last place. Only a double has no rest.
cdef struct Rounded:
    double nearest
    double offset

cpdef enum Form:
    Q
    LOG_Q
    OUT_OF_RANGE
    LEFT_AS_TEXT

cdef enum:
    MOST_TENS = 400  # Beyond this either way, a number is outside the doubles.
    MOST_TWOS = 4000
    CENTRES = 64

cdef double LEAST_OFFSET = 1e-300
cdef Pair LOG_TWO = Pair(0.6931471805599453, 2.3190468138462996e-17)
cdef Pair LOG_TEN = Pair(2.302585092994046, -2.1707562233822494e-16)
cdef Pair THIRD = Pair(0.3333333333333333, 1.850371707708594e-17)
cdef Pair FIFTH = Pair(0.2, -1.1102230246251566e-17)
cdef Pair[2 * MOST_TENS + 1] FIVES  # 5^n, which stays in range where 10^n would not.
cdef Pair[CENTRES + 1] LOGS  # log(1 + j/CENTRES)
cdef bint tables_filled = False


cdef inline Wide wide_of(Pair digits, int64_t twos, int64_t tens) noexcept nogil:
    cdef Wide x
    x.digits = digits
    x.twos, x.tens = twos, tens
    return x


cdef inline Pair from_integer(int64_t word) noexcept nogil:
    return Pair(<double>word, <double>(word - <int64_t><double>word))


cdef inline int twos_of(double x) noexcept nogil:
    """The exponent of `frexp`, for a normal number. libm would take as long as all else here."""
    cdef int64_t word
    memcpy(&word, &x, sizeof(x))
    return (word >> 52 & 2047) - 1022


cdef inline double scaled(double x, int64_t twos) noexcept nogil:
    """`ldexp`, likewise."""
    if not -1022 <= twos <= 1023:
        return ldexp(x, min(max(twos, -MOST_TWOS), MOST_TWOS))
    cdef int64_t word = (twos + 1023) << 52
    cdef double power
    memcpy(&power, &word, sizeof(power))
    return x * power


cdef inline Pair shifted(Pair x, int64_t twos) noexcept nogil:
    return Pair(scaled(x.hi, twos), scaled(x.lo, twos))


cdef Wide from_ratio(top, bottom, int64_t twos) except *:
    """top/bottom x 2^twos. The low part has all its own digits, and is 0 only if it must be."""
    cdef int64_t shift = 60 + bottom.bit_length() - top.bit_length()
    if shift > 0:
        top <<= shift
    else:
        bottom <<= -shift
    cdef double hi = top / bottom, lo = 0
    rest = top - <int64_t>hi * bottom
    if rest:
        lo = copysign(fmax(fabs(rest / bottom), LEAST_OFFSET), 1 if rest > 0 else -1)
    return wide_of(Pair(hi, lo), twos - shift, 0)


cdef Pair log_of_ratio(double centre, Pair x) noexcept nogil:
    """log(x/centre) = 2 atanh z, for x within 1/CENTRES of the centre."""
    cdef Pair z = divide(add(x, Pair(-centre, 0)), add(x, Pair(centre, 0)))
    cdef Pair square = multiply(z, z)
    cdef double w = square.hi
    cdef Pair series = add(FIFTH, Pair(w * (1. / 7 + w * (1. / 9 + w * (1. / 11 + w / 13))), 0))
    series = add(Pair(1, 0), multiply(square, add(THIRD, multiply(square, series))))
    return multiply(Pair(2 * z.hi, 2 * z.lo), series)


cdef int fill_tables() except -1:
    """They are left empty at import, which most programs would pay for in vain."""
    global tables_filled
    cdef Wide power
    cdef Pair half
    cdef double centre
    cdef int n
    if tables_filled:
        return 0
    five = 1
    for n in range(MOST_TENS + 1):
        power = from_ratio(five, 1, 0)
        FIVES[MOST_TENS + n] = shifted(power.digits, power.twos)
        power = from_ratio(1, five, 0)
        FIVES[MOST_TENS - n] = shifted(power.digits, power.twos)
        five *= 5
    for n in range(CENTRES):
        centre = 1 + <double>n / CENTRES
        half = log_of_ratio(centre, Pair(centre + 0.5 / CENTRES, 0))
        LOGS[n + 1] = add(LOGS[n], add(half, log_of_ratio(
            centre + 0.5 / CENTRES, Pair(centre + 1. / CENTRES, 0)
        )))
    tables_filled = True
    return 0


cdef inline Wide in_binary(Wide x) noexcept nogil:
    """Without tens. A number far outside the doubles keeps only that property."""
    if not -MOST_TENS <= x.tens <= MOST_TENS - 50:
        return wide_of(x.digits, MOST_TWOS if x.tens > 0 else -MOST_TWOS, 0)
    if x.tens == 0:
        return x
    return wide_of(multiply(x.digits, FIVES[MOST_TENS + x.tens]), x.twos + x.tens, 0)


cdef inline Pair as_pair(Wide x) noexcept nogil:
    x = in_binary(x)
    return shifted(x.digits, x.twos)


cdef Pair logarithm(Wide x) noexcept nogil:
    cdef int twos = twos_of(x.digits.hi)
    cdef Pair rest = shifted(x.digits, 1 - twos)
    cdef int j = <int>((rest.hi - 1) * CENTRES + 0.5)
    rest = log_of_ratio(1 + <double>j / CENTRES, rest)
    rest = add(add(LOGS[j], rest), multiply(LOG_TWO, from_integer(x.twos + twos - 1)))
    return add(rest, multiply(LOG_TEN, from_integer(x.tens)))


cdef inline Form as_level(Wide q, double least, Pair *level) noexcept nogil:
    """A probability as it is, or below `least` as its logarithm."""
    cdef Wide binary = in_binary(q)
    if binary.twos + twos_of(binary.digits.hi) > -1022:  # Subnormal numbers are slow.
        level[0] = shifted(binary.digits, binary.twos)
        if level.hi >= least:
            return Form.Q
    level[0] = logarithm(q)
    return Form.LOG_Q


cdef Rounded rounded(Wide x) noexcept nogil:
    cdef double whole, offset
    x = in_binary(x)
    cdef int twos = twos_of(x.digits.hi)
    if x.twos + twos > 1024:
        return Rounded(INFINITY, -1)
    if x.twos + twos > -1022:
        return Rounded(scaled(x.digits.hi, x.twos), scaled(x.digits.lo, 53 - twos))
    if x.twos + twos < -1130:  # Only the sign of such an offset counts.
        return Rounded(0, LEAST_OFFSET)
    cdef Pair units = shifted(x.digits, x.twos + 1074)
    whole = rint(units.hi)
    if fabs(units.hi - whole) == 0.5 and units.lo != 0:
        whole = units.hi + copysign(0.5, units.lo)
    offset = (units.hi - whole) + units.lo
    return Rounded(ldexp(whole, -1074), offset)
