# Decimal text as two doubles.
#
# A tail probability q = 1 - t is formed on the digits, where nothing cancels, and only then
# converted. One double would not do: tail dependence behaves as q to the power
# (1 - rho)/(1 + rho), which multiplies the rounding of q.

from libc.math cimport M_LN2, NAN, isinf, isnan
from libc.stdint cimport int32_t, uint64_t
from libc.string cimport memchr, memcmp

cpdef enum Reading:
    AS_Q
    AS_COMPLEMENT
    AS_LOG_Q

cdef enum:
    PLUS = 43
    MINUS = 45
    POINT = 46
    ZERO = 48
    NINE = 57
    LOWER_CASE = 32
    LETTER_E = 101
    WORD_DIGITS = 18
    MOST_COMPARED_DIGITS = 28
    MOST_EXACT_TENS = 22

cdef double DOUBT = 1e-13  # In units of the last place, far above the error of a conversion.
cdef double LEAST_LEVEL = 1e-300
cdef double NEAR_MEDIAN = 1e-14

# The number is 0.ddd x 10^exponent, with its digits from `first` to `last` and perhaps a point
# among them. Neither end is a zero; the number 0 has no `first`.
cdef struct Digits:
    const uint8_t *first
    const uint8_t *last
    int64_t exponent
    bint negative


cdef inline const uint8_t *skip_digits(const uint8_t *at, const uint8_t *end) noexcept nogil:
    cdef uint64_t word, each = 0x0101010101010101ULL
    while end - at >= 8:  # A byte is a digit if it is 0x3-, and stays so when 6 is added.
        memcpy(&word, at, 8)
        if (word & 0xF0 * each) != 0x30 * each or ((word + 6 * each) & 0xF0 * each) != 0x30 * each:
            break
        at += 8
    while at < end and <uint8_t>(at[0] - ZERO) < 10:
        at += 1
    return at


cdef bint parse(const uint8_t *at, const uint8_t *end, Digits *number) noexcept nogil:
    """False for anything but a sign, digits with a point, and an exponent of up to 18 digits."""
    cdef bint negative = at < end and at[0] == MINUS, downwards
    cdef int64_t power = 0
    cdef const uint8_t *first = at + (negative or (at < end and at[0] == PLUS))
    cdef const uint8_t *point = skip_digits(first, end)
    at = skip_digits(point + 1, end) if point < end and point[0] == POINT else point
    cdef const uint8_t *last = at - 1
    if at - first == (at > point):
        return False
    if at < end:
        if (at[0] | LOWER_CASE) != LETTER_E or at + 1 == end:
            return False
        downwards = at[1] == MINUS
        at += 1 + (downwards or at[1] == PLUS)
        if not 0 < end - at <= WORD_DIGITS or skip_digits(at, end) != end:
            return False
        while at < end:
            power = 10 * power + (at[0] - ZERO)
            at += 1
        power = -power if downwards else power
    while first <= last and first[0] <= ZERO:  # The point sorts before the digits.
        first += 1
    while first <= last and last[0] <= ZERO:
        last -= 1
    power += point - first + (first > point)
    if first > last:
        first = NULL
    number[0] = Digits(first, last, power, negative)
    return True


cdef inline int64_t take_word(
    const uint8_t **cursor, const uint8_t *last, bint complement, int64_t *scale, int64_t *tens
) noexcept nogil:
    """The next 18 digits or fewer, or what they lack to all nines, plus 1 if they are the last."""
    cdef const uint8_t *at = cursor[0]
    cdef int64_t word = 0, power = 1
    cdef int taken = 0
    while at <= last and taken < WORD_DIGITS:
        if at[0] != POINT:
            word, power, taken = 10 * word + (at[0] - ZERO), 10 * power, taken + 1
        at += 1
    cursor[0], scale[0] = at, power
    tens[0] -= taken
    return power - word - (at <= last) if complement else word


cdef Wide from_digits(const Digits *number, bint complement) noexcept nogil:
    """The size of a number from its first 36 digits; or, for one in [0.1, 1), 1 minus that."""
    cdef const uint8_t *at = number.first
    cdef int64_t scale, tens = number.exponent
    while complement and number.last - at >= 8 and memcmp(at, b"99999999", 8) == 0:
        at, tens = at + 8, tens - 8
    while complement and at < number.last and (at[0] == NINE or at[0] == POINT):
        tens -= at[0] == NINE
        at += 1
    cdef Pair digits = from_integer(take_word(&at, number.last, complement, &scale, &tens))
    cdef Pair rest
    if at <= number.last:
        rest = from_integer(take_word(&at, number.last, complement, &scale, &tens))
        digits = add(multiply(digits, Pair(scale, 0)), rest)
    return wide_of(digits, 0, tens)


cdef bint is_short_double(Wide x) noexcept nogil:
    """Whether a number that is within DOUBT of a double is one, as far as one word can tell."""
    if x.digits.hi >= 2.0**53 or not -MOST_EXACT_TENS <= x.tens <= MOST_EXACT_TENS:
        return False
    if x.tens >= 0:
        return in_binary(x).digits.lo == 0
    return <int64_t>x.digits.hi % <int64_t>FIVES[MOST_TENS - x.tens].hi == 0


cdef bint round_digits(const Digits *number, Rounded *result) noexcept nogil:
    """False where it takes more than 31 digits to round the number, or to know it for a double."""
    cdef Rounded x = Rounded(0, 0)
    cdef Wide size
    cdef double gap = 1
    if number.first != NULL and number.exponent == 0 and number.last - number.first >= 16:
        if number.first[0] == NINE and number.first[15] == NINE:
            gap = as_pair(from_digits(number, True)).hi
    if gap < 2.0**-54:
        x = Rounded(1, -fmax(gap * 2.0**52, LEAST_OFFSET))
    elif number.first != NULL:
        size = from_digits(number, False)
        x = rounded(size)
        if fabs(fabs(x.offset) - 0.5) < DOUBT or fabs(x.offset + 0.25) < DOUBT:
            return False  # A tie, or one just below a power of 2.
        if x.nearest != 0 and fabs(x.offset) < DOUBT:
            if not is_short_double(size):
                return False
            x.offset = 0
    result[0] = Rounded(-x.nearest, -x.offset) if number.negative else x
    return True


cdef Form read_probability(
    const Digits *number, bint complement, double least, Pair *level
) noexcept nogil:
    if number.first == NULL:
        level[0] = Pair(complement, 0)
        return Form.Q
    if number.negative or number.exponent > 1:
        return Form.OUT_OF_RANGE
    if number.exponent == 1:
        level[0] = Pair(not complement, 0)
        if number.first == number.last and number.first[0] == ZERO + 1:
            return Form.Q
        return Form.OUT_OF_RANGE
    if complement and number.exponent < 0:
        level[0] = add(Pair(1, 0), negated(as_pair(from_digits(number, False))))
        return Form.Q
    return as_level(from_digits(number, complement), least, level)


cdef Form read_logarithm(const Digits *number, Pair *level) noexcept nogil:
    level[0] = Pair(0, 0)
    if number.first == NULL:
        return Form.LOG_Q
    if not number.negative:
        return Form.OUT_OF_RANGE
    level[0] = negated(as_pair(from_digits(number, False)))
    return Form.LOG_Q if LEAST_LEVEL <= -level.hi < INFINITY else Form.LEFT_AS_TEXT


cdef Form read_level(const Digits *number, Reading reading, Pair *level) noexcept nogil:
    cdef Form form
    if reading == Reading.AS_LOG_Q:
        form = read_logarithm(number, level)
    else:
        form = read_probability(number, reading == Reading.AS_COMPLEMENT, LEAST_LEVEL, level)
    if fabs(level.lo) <= 1e-31 * fabs(level.hi):
        level.lo = 0  # What is left of a double such as 0.5 is the rounding of a power of ten.
    # As rho tends to -1 only the distance from the median counts, and long numbers lose it.
    if form <= Form.LOG_Q and number.first != NULL and number.last - number.first > 17:
        if fabs(level.hi - (0.5 if form == Form.Q else -M_LN2)) < NEAR_MEDIAN:
            return Form.LEFT_AS_TEXT
    return form


def split_levels(
    const int32_t[::1] offsets, const uint8_t[::1] data, Reading reading,
    double[::1] hi, double[::1] lo, uint8_t[::1] forms,
):
    """Read the cells of an Arrow string array as levels; `forms` says what hi + lo is."""
    cdef const uint8_t *text = &data[0] if data.shape[0] else NULL
    cdef Py_ssize_t row
    cdef Digits number
    cdef Pair level
    fill_tables()
    with nogil:
        for row in range(hi.shape[0]):
            level = Pair(NAN, 0)
            forms[row] = Form.LEFT_AS_TEXT
            if parse(text + offsets[row], text + offsets[row + 1], &number):
                forms[row] = read_level(&number, reading, &level)
            hi[row], lo[row] = level.hi, level.lo


cdef bint is_held(const Digits *number, double value) noexcept nogil:
    """Whether the double agrees with every digit, as it does with a printing of itself."""
    if number.first == NULL:
        return True
    cdef int64_t length = number.last - number.first + 1
    if value == 0 or isinf(value):
        return False
    if length - (memchr(number.first, POINT, length) != NULL) > MOST_COMPARED_DIGITS:
        return False
    cdef Wide size = from_digits(number, False)
    cdef Pair held = multiply(Pair(ldexp(fabs(value), -size.tens), 0), FIVES[MOST_TENS - size.tens])
    # The shortest printing of a power of 2 can be 2/3 of a unit in its last place away.
    return fabs(add(size.digits, negated(held)).hi) < 0.75


def first_rounded(const int32_t[::1] offsets, const uint8_t[::1] data, const double[::1] values):
    """The first row of plain numbers whose nearest double, in `values`, loses a digit; or None."""
    cdef const uint8_t *text = &data[0] if data.shape[0] else NULL
    cdef Py_ssize_t row
    cdef Digits number
    fill_tables()
    for row in range(values.shape[0]):
        if isnan(values[row]) or text[offsets[row + 1] - 1] > NINE:  # Empty, nan or inf.
            continue
        if not parse(text + offsets[row], text + offsets[row + 1], &number):
            return row
        if not is_held(&number, values[row]):
            return row
    return None
