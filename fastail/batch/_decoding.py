"""Text in whatever encoding it was saved, as UTF-8."""

import codecs
import re
from collections.abc import Iterable, Iterator

from fastail.batch._spelling import quote

# UTF-32 comes first because its little-endian mark starts with that of UTF-16.
_UNICODE = ("utf-32-le", "utf-32-be", "utf-8", "utf-16-le", "utf-16-be")
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xf4][\x80-\xbf]{2}")
# Western words have an accented letter here and there. Other scripts fill whole words with high
# bytes, and the Central European and DOS code pages put letters where cp1252 has symbols.
_NOT_WESTERN = re.compile(
    rb"[\x80-\x9f\xa1-\xff]{3}|[\x81\x8d\x8f\x90\x9d]|[A-Za-z][\x82-\x84\x86-\x89\xa1-\xb3\xb9-\xbf][a-z]"
    rb"|(?<![A-Za-z])[\x80-\x9f\xa1-\xff]{2}(?![A-Za-z])"
)
_ADVICE = "give its --encoding, such as cp1250, cp1251, cp1252, gbk, cp932 or cp949"


class Decoder:
    """Decodes one file. While it is all ASCII, the choice of encoding stays open."""

    def __init__(self, label: str, encoding: str | None, notes: list[str]) -> None:
        self.label = label
        self.encoding = encoding
        self.byte_order_mark = False
        self._notes = notes
        self._transcoded = False

    def stream(self, head: bytes, rest: Iterable[bytes]) -> Iterator[bytes]:
        """The file's bytes, transcoded already if its encoding is given or marked."""
        for encoding in _UNICODE:
            if head.startswith(mark := "\ufeff".encode(encoding)):
                head, self.encoding, self.byte_order_mark = head[len(mark) :], encoding, True
                break
        if self.encoding in (None, "utf-16"):
            even, odd = head[0:400:2].count(0), head[1:400:2].count(0)
            if max(even, odd) > len(head[:400]) / 4 > 4 * min(even, odd):
                self.encoding = "utf-16-le" if odd > even else "utf-16-be"
        if self.encoding in (None, "utf-8"):
            yield head
            yield from rest
            return
        self._transcoded = True
        decoder = codecs.getincrementaldecoder(self.encoding or "")()
        line = 1
        try:
            yield (data := decoder.decode(head).encode())
            for block in rest:
                line += data.count(b"\n")
                yield (data := decoder.decode(block).encode())
            line += data.count(b"\n")
            yield decoder.decode(b"", final=True).encode()
        except UnicodeError as error:
            if isinstance(error, UnicodeDecodeError):
                line += error.object[: error.start].count(b"\n")
            raise ValueError(
                f"{self.label}, line {line}: the text is not {self.encoding}, or is cut short"
            ) from None

    def utf8(self, data: bytes, line: int) -> bytes:
        """Whole lines from `stream`, of which the first is `line`, as valid UTF-8."""
        if self._transcoded or data.isascii():
            return data
        try:
            text = data.decode(self.encoding or "utf-8")
        except UnicodeDecodeError as error:
            text = self._fall_back(data, error.start, line)
        self.encoding = self.encoding or "utf-8"
        if self.encoding == "utf-8":
            return data
        return text.encode()

    def _fall_back(self, data: bytes, at: int, line: int) -> str:
        before = data[: at + 1].splitlines()
        where = f"{self.label}, line {line + len(before) - 1}"
        start = at + 1 - len(before[-1])
        sample = data[max(start, at - 20) : at + 20].splitlines()[0]
        if self.encoding is None and not (_NOT_WESTERN.search(data) or _UTF8_LETTER.search(data)):
            self.encoding = "cp1252"
            self._notes.append(
                f"{where} is not UTF-8 and was read as cp1252, {quote(sample.decode('cp1252'))}; "
                "if that is wrong, give --encoding"
            )
            return data.decode("cp1252")
        shown = quote(sample.decode(errors="replace"))
        if self.encoding is None:
            raise ValueError(f"{where}: {shown} is not UTF-8; save the file as UTF-8, or {_ADVICE}")
        raise ValueError(
            f"{where}: {shown} is not {self.encoding}, unlike the text before it; "
            f"save the file as UTF-8, or {_ADVICE}"
        )
