"""Decimal levels as the sum of two doubles.

A tail probability q = 1 - t is formed on the digits, where nothing cancels, and then converted
with a relative error of about 1e-31. One double would not do: tail dependence behaves as q to the
power (1 - rho)/(1 + rho), which multiplies the rounding of q.
"""

from fractions import Fraction

from libc.math cimport M_LN2, NAN, fabs, isinf, isnan, log
from libc.stdint cimport int32_t, int64_t, uint8_t
from libc.string cimport memchr

from fastail._pairs cimport Pair, add, multiply

cpdef enum Reading:
    AS_Q
    AS_COMPLEMENT
    AS_LOG_Q

cpdef enum Form:
    Q
    LOG_Q
    OUT_OF_RANGE
    LEFT_AS_TEXT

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
    MOST_POWER = 300

# The number is 0.ddd x 10^exponent, with its digits from `first` to `last` and perhaps a point
# among them. Neither end is a zero; the number 0 has no `first`.
cdef struct Decimal:
    const uint8_t *first
    const uint8_t *last
    int64_t exponent
    bint negative

cdef Pair LOG_TEN = Pair(2.302585092994046, -2.1707562233822494e-16)
cdef Pair[2 * MOST_POWER + 1] POWERS


cdef void fill_powers():
    for power in range(-MOST_POWER, MOST_POWER + 1):
        exact = Fraction(10) ** <object>power
        POWERS[power + MOST_POWER] = Pair(float(exact), float(exact - Fraction(float(exact))))


fill_powers()


cdef inline Pair scale(Pair a, int64_t power) noexcept nogil:
    return multiply(a, POWERS[power + MOST_POWER])


cdef inline Pair from_integer(int64_t word) noexcept nogil:
    return Pair(<double>word, <double>(word - <int64_t><double>word))


cdef inline const uint8_t *skip_digits(const uint8_t *at, const uint8_t *end) noexcept nogil:
    while at < end and <uint8_t>(at[0] - ZERO) < 10:
        at += 1
    return at


cdef bint parse(const uint8_t *at, const uint8_t *end, Decimal *number) noexcept nogil:
    """False for anything but digits with a point and an exponent that a double holds exactly."""
    cdef bint negative = at < end and at[0] == MINUS, downwards
    cdef int64_t power = 0
    cdef const uint8_t *first = at + (negative or (at < end and at[0] == PLUS))
    cdef const uint8_t *point = skip_digits(first, end)
    at = skip_digits(point + 1, end) if point < end and point[0] == POINT else point
    cdef const uint8_t *last = at - 1
    if at == first:
        return False
    if at < end:
        if (at[0] | LOWER_CASE) != LETTER_E or not 1 < end - at <= 16:
            return False
        downwards = at[1] == MINUS
        at += 1 + (downwards or at[1] == PLUS)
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
    number[0] = Decimal(first, last, power, negative)
    return True


cdef inline int64_t take_word(
    const uint8_t **cursor, const uint8_t *last, bint complement, int *count
) noexcept nogil:
    """The next 18 digits or fewer, or what they lack to all nines, plus 1 if they are the last."""
    cdef const uint8_t *at = cursor[0]
    cdef int64_t word = 0, nines = 0
    cdef int taken = 0
    while at <= last and taken < WORD_DIGITS:
        if at[0] != POINT:
            word, nines, taken = 10 * word + (at[0] - ZERO), 10 * nines + 9, taken + 1
        at += 1
    cursor[0] = at
    count[0] += taken
    return nines - word + (at > last) if complement else word


cdef Pair fraction(Decimal *number, bint complement) noexcept nogil:
    """0.ddd, or 1 - 0.ddd with its leading zeros moved to the exponent, from 36 digits."""
    cdef const uint8_t *at = number.first
    cdef int count = 0
    while complement and at < number.last and (at[0] == NINE or at[0] == POINT):
        number.exponent -= at[0] == NINE
        at += 1
    cdef int64_t word = take_word(&at, number.last, complement, &count)
    cdef Pair head = scale(from_integer(word), -count)
    if at > number.last:
        return head
    word = take_word(&at, number.last, complement, &count)
    return add(head, scale(from_integer(word), -count))


cdef inline bint near_median(Decimal *number, double distance) noexcept nogil:
    """As rho tends to -1 only the distance from the median counts, and long numbers lose it."""
    return fabs(distance) < 1e-14 and number.last - number.first > 17


cdef Form read_probability(Decimal *number, bint complement, Pair *level) noexcept nogil:
    cdef bint on_digits
    cdef Pair digits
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

    on_digits = complement and number.exponent == 0
    digits = fraction(number, on_digits)
    if number.exponent > -MOST_POWER:
        level[0] = scale(digits, number.exponent)
    elif complement and not on_digits:
        level[0] = Pair(0, 0)
    else:
        level[0] = add(multiply(LOG_TEN, Pair(number.exponent, 0)), Pair(log(digits.hi), 0))
        return Form.LOG_Q
    if complement and not on_digits:
        level[0] = add(Pair(1, 0), Pair(-level.hi, -level.lo))
    return Form.LEFT_AS_TEXT if near_median(number, level.hi - 0.5) else Form.Q


cdef Form read_logarithm(Decimal *number, Pair *level) noexcept nogil:
    level[0] = Pair(0, 0)
    if number.first == NULL:
        return Form.LOG_Q
    if not number.negative:
        return Form.OUT_OF_RANGE
    if number.exponent <= -MOST_POWER or number.exponent > MOST_POWER:
        return Form.LEFT_AS_TEXT
    level[0] = scale(fraction(number, False), number.exponent)
    level[0] = Pair(-level.hi, -level.lo)
    return Form.LEFT_AS_TEXT if near_median(number, level.hi + M_LN2) else Form.LOG_Q


def split_levels(
    const int32_t[::1] offsets, const uint8_t[::1] data, Reading reading,
    double[::1] hi, double[::1] lo, uint8_t[::1] forms,
):
    """Read the cells of an Arrow string array of plain numbers; `forms` says what hi + lo is."""
    cdef const uint8_t *text = &data[0] if data.shape[0] else NULL
    cdef Py_ssize_t row
    cdef Decimal number
    cdef Pair level
    with nogil:
        for row in range(hi.shape[0]):
            level = Pair(NAN, 0)
            if not parse(text + offsets[row], text + offsets[row + 1], &number):
                forms[row] = Form.LEFT_AS_TEXT
            elif reading == Reading.AS_LOG_Q:
                forms[row] = read_logarithm(&number, &level)
            else:
                forms[row] = read_probability(&number, reading == Reading.AS_COMPLEMENT, &level)
            hi[row] = level.hi
            # What is left of an exact double such as 0.5 is the rounding of a power of ten.
            lo[row] = level.lo if fabs(level.lo) > 1e-31 * fabs(level.hi) else 0


cdef bint is_held(Decimal *number, double value) noexcept nogil:
    """Whether the double agrees with every digit, as it does with a printing of itself."""
    if number.first == NULL:
        return True
    cdef int64_t length = number.last - number.first + 1
    cdef int64_t digits = length - (memchr(number.first, POINT, length) != NULL)
    if value == 0 or isinf(value) or digits > MOST_COMPARED_DIGITS:
        return False
    cdef int64_t half = number.exponent // 2
    cdef Pair held = scale(scale(Pair(-fabs(value), 0), -half), half - number.exponent)
    # The shortest printing of a power of 2 can be 2/3 of a unit in its last place away.
    return fabs(add(fraction(number, False), held).hi) < 0.75 * POWERS[MOST_POWER - digits].hi


def first_rounded(const int32_t[::1] offsets, const uint8_t[::1] data, const double[::1] values):
    """The first row of plain numbers whose nearest double, in `values`, loses a digit; or None."""
    cdef const uint8_t *text = &data[0] if data.shape[0] else NULL
    cdef Py_ssize_t row
    cdef Decimal number
    for row in range(values.shape[0]):
        if isnan(values[row]) or text[offsets[row + 1] - 1] > NINE:  # Empty, nan or inf.
            continue
        if not parse(text + offsets[row], text + offsets[row + 1], &number):
            return row
        if not is_held(&number, values[row]):
            return row
    return None
