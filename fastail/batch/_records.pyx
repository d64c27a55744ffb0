"""Finds where the records of a CSV file end, so that it can be cut into pieces and parsed apart."""

from libc.string cimport memchr

cdef enum:
    LOOK_AHEAD = 1024
    TAB = 9
    LINE_FEED = 10
    CARRIAGE_RETURN = 13
    SPACE = 32
    QUOTE = 34

cdef enum State:
    CELL_START
    BARE
    QUOTED
    CLOSED

cpdef enum Fault:
    NONE
    TOO_LONG
    STRAY_QUOTE
    OPEN_QUOTE

# Blank records wait for one with content, so those that end a file are never cut. Past this many
# bytes they go, which bounds the memory.
cdef Py_ssize_t MOST_BLANK_BYTES = 1 << 24


cdef inline Py_ssize_t plain_rest(const unsigned char *at, Py_ssize_t size) noexcept nogil:
    """The bytes up to the line end if none is a quote, as is usual; else 0."""
    cdef const void *feed = memchr(at, LINE_FEED, min(size, <Py_ssize_t>LOOK_AHEAD))
    if feed == NULL or feed == at:
        return 0
    size = <const unsigned char *>feed - at
    size -= at[size - 1] == CARRIAGE_RETURN
    return 0 if memchr(at, QUOTE, size) or memchr(at, CARRIAGE_RETURN, size) else size


def cut(
    const unsigned char[::1] data, unsigned char delimiter, bint padded,
    Py_ssize_t most_records, Py_ssize_t most_bytes, bint final,
):
    """Return the bytes and the lines in the first whole records, a `Fault`, and its line from 0.

    `data` starts at a record and, if `final`, ends the file with a line end. Records that come
    before a fault are returned first, without it.
    """
    cdef Py_ssize_t size = data.shape[0], at = 0, line = 0, records = 0
    cdef Py_ssize_t record_start = 0, record_line = 0, quote_line = 0, end = 0, end_line = 0
    cdef State state = CELL_START
    cdef Fault fault = Fault.NONE
    cdef bint content = False
    cdef unsigned char byte

    with nogil:
        while at < size:
            byte = data[at]
            at += 1
            if byte == LINE_FEED or byte == CARRIAGE_RETURN:
                if byte == CARRIAGE_RETURN:
                    if at == size and not final:
                        break
                    at += at < size and data[at] == LINE_FEED
                line += 1
                if state == QUOTED:
                    continue
                if at - record_start > most_bytes:
                    break
                records += 1
                record_start, record_line = at, line
                if content or at - end > MOST_BLANK_BYTES:
                    end, end_line = at, line
                    if records >= most_records:
                        break
                state, content = CELL_START, False
            elif state == QUOTED:
                if byte == QUOTE:
                    state = CLOSED
            elif byte == delimiter:
                state = CELL_START
            elif byte == QUOTE and state != BARE:
                if state == CELL_START:
                    quote_line = line
                state, content = QUOTED, True
            elif byte == SPACE or byte == TAB:
                if not (padded and state == CELL_START and byte == SPACE):
                    state = BARE
            elif state == CLOSED and line > quote_line:
                # Two stray quotes would swallow the rows between them into one cell.
                fault = Fault.STRAY_QUOTE
                break
            else:
                if not content:
                    at += plain_rest(&data[0] + at, size - at)
                state, content = BARE, True
                while at < size and data[at] > SPACE and data[at] != delimiter:
                    at += 1

    if end:
        return end, end_line, Fault.NONE, 0
    if state == QUOTED and (final or at - record_start > most_bytes):
        fault = Fault.OPEN_QUOTE
    elif fault == Fault.NONE and at - record_start > most_bytes:
        return 0, 0, Fault.TOO_LONG, record_line
    return 0, 0, fault, quote_line
