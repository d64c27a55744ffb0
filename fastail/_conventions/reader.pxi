# Between Python's exact numbers and pairs of doubles.
#
# Plain text and floats are read here. Anything else goes through a function `convert` of the
# caller's, which returns a float, or a finite Decimal, Fraction or mpf.

from decimal import Decimal
from fractions import Fraction

import numpy as np

from cpython.object cimport PyObject
from cpython.unicode cimport PyUnicode_AsUTF8AndSize, PyUnicode_Check

cdef extern from "Python.h":
    bint PyUnicode_IS_ASCII(object text)

# An mpf whose exponent is beyond this is as far outside the doubles as one at it.
cdef int64_t MOST_EXPONENT = 1LL << 61


cdef inline object item_at(cnp.ndarray items, Py_ssize_t i):
    """From a flat array of objects, which a memoryview would refuse if it is read-only."""
    return <object>(<PyObject **>cnp.PyArray_GETPTR1(items, i))[0]


cdef inline bint parse_text(text, Digits *number) except -1:
    """`number` points into the text, and is valid while that lives."""
    cdef Py_ssize_t length
    if not (PyUnicode_Check(text) and PyUnicode_IS_ASCII(text)):
        return False
    cdef const uint8_t *start = <const uint8_t *>PyUnicode_AsUTF8AndSize(text, &length)
    return parse(start, start + length, number)


cdef tuple ratio_of(exact):
    """(top, bottom, twos) for top/bottom x 2^twos."""
    if not hasattr(exact, "_mpf_"):
        return (*exact.as_integer_ratio(), 0)
    negative, mantissa, twos, _ = exact._mpf_
    return -int(mantissa) if negative else int(mantissa), 1, twos


cdef Rounded round_exact(exact) except *:
    cdef Digits digits
    cdef Rounded x
    if PyFloat_Check(exact):
        return Rounded(PyFloat_AS_DOUBLE(exact), 0)
    if isinstance(exact, Decimal):
        text = str(exact)
        if parse_text(text, &digits) and round_digits(&digits, &x):
            return x
        if exact.adjusted() < -MOST_TENS:  # Its exponent is too long for `parse`.
            x = Rounded(0, LEAST_OFFSET if exact else 0)
            return Rounded(-x.nearest, -x.offset) if exact.is_signed() else x
    top, bottom, twos = ratio_of(exact)
    if not top:
        return Rounded(0, 0)
    x = rounded(from_ratio(abs(top), bottom, min(max(twos, -MOST_EXPONENT), MOST_EXPONENT)))
    return x if top > 0 else Rounded(-x.nearest, -x.offset)


def round_number(exact):
    """Return the nearest double to a result of `convert`, and the rest in its last place's units.

    The rest is 0 only for a double, and otherwise always has the right sign.
    """
    fill_tables()
    cdef Rounded x = round_exact(exact)
    return x.nearest, x.offset


def round_numbers(cnp.ndarray items, convert):
    """Return `round_number` of each item, as two arrays. `convert` takes the item's position."""
    results = np.empty((2, items.shape[0]))
    cdef double[:, ::1] out = results
    cdef Py_ssize_t i
    cdef Digits digits
    cdef Rounded x
    fill_tables()
    for i in range(items.shape[0]):
        item = item_at(items, i)
        if not (parse_text(item, &digits) and round_digits(&digits, &x)):
            ready = type(item) in (float, int, Fraction)
            ready = ready or (type(item) is Decimal and item.is_finite())
            x = round_exact(item if ready else convert(i))
        out[0, i], out[1, i] = x.nearest, x.offset
    return results


cdef Form read_exact_side(exact, bint complement, double least, Pair *level) except *:
    cdef Digits digits
    if isinstance(exact, Decimal):
        text = str(exact)
        if not parse_text(text, &digits):
            return Form.LEFT_AS_TEXT
        return read_probability(&digits, complement, least, level)
    top, bottom, twos = ratio_of(exact)
    if twos < -MOST_EXPONENT:
        return Form.LEFT_AS_TEXT
    if complement:
        top = (bottom << -twos) - top
    return as_level(from_ratio(top, bottom, twos), least, level)


def read_sides(cnp.ndarray items, bint complement, double least, convert):
    """Read numbers in (0, 1), or with `complement` 1 minus numbers in (1/2, 1).

    Returns their forms and two parts. A number below `least` is given as its logarithm.
    """
    forms, parts = np.empty(items.shape[0], np.uint8), np.empty((2, items.shape[0]))
    cdef uint8_t[::1] form = forms
    cdef double[:, ::1] out = parts
    cdef Py_ssize_t i
    cdef Digits digits
    cdef Pair level = Pair(NAN, 0)
    fill_tables()
    for i in range(items.shape[0]):
        item = item_at(items, i)
        if parse_text(item, &digits):
            form[i] = read_probability(&digits, complement, least, &level)
        else:
            exact = item if type(item) in (Decimal, Fraction) else convert(item)
            form[i] = read_exact_side(exact, complement, least, &level)
        out[0, i], out[1, i] = level.hi, level.lo
    return forms, parts


def make_mpfs(const double[:, :] parts, int bits, kind, integer):
    """Return the mpf (hi + lo) x 2^exponent for each column, rounded to `bits` bits, 53 or more.

    `kind` is their class, and `integer` that of their mantissas.
    """
    results = np.empty(parts.shape[1], object)
    cdef object[::1] out = results
    cdef Py_ssize_t i
    cdef int twos
    cdef Pair x
    for i in range(parts.shape[1]):
        x = add(Pair(parts[0, i], 0), Pair(parts[1, i], 0))
        number = out[i] = object.__new__(kind)
        if x.hi == 0:
            number._mpf_ = (0, integer(0), 0, 0)
            continue
        twos = twos_of(x.hi)
        x = shifted(x, bits - twos)
        mantissa = abs(int(x.hi) + int(rint(x.lo)))
        exponent = int(parts[2, i]) + (twos - bits)
        if not mantissa & 1:  # mpmath keeps mantissas odd.
            zeros = (mantissa & -mantissa).bit_length() - 1
            mantissa, exponent = mantissa >> zeros, exponent + zeros
        length = mantissa.bit_length()
        number._mpf_ = (1 if x.hi < 0 else 0, integer(mantissa), exponent, length)
    return results
