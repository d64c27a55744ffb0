from enum import IntEnum

class Fault(IntEnum):
    NONE = 0
    TOO_LONG = 1
    STRAY_QUOTE = 2
    OPEN_QUOTE = 3

def cut(
    data: memoryview, delimiter: int, padded: bool, most_records: int, most_bytes: int, final: bool
) -> tuple[int, int, Fault, int]: ...
