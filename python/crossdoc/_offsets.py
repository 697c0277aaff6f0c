"""Between the byte offsets of an index and the character offsets of a `str`."""

import numpy as np


class Offsets:
    """Converts offsets in one text, given as a `str` or as its UTF-8.

    An index counts bytes, so `text[hit.start:hit.end]` is wrong once the text has anything beyond ASCII.

    >>> text = "naïve café"
    >>> offsets = Offsets(text)
    >>> offsets.to_bytes(6, 10)
    (7, 12)
    >>> text[offsets.to_slice(7, 12)]
    'café'
    """

    def __init__(self, text: str | bytes) -> None:
        encoded = text.encode() if isinstance(text, str) else text
        # Every byte starts a character, but for those of the form 10xxxxxx.
        is_start = np.frombuffer(encoded + b"\0", np.uint8) & 0xC0 != 0x80
        self._starts = np.flatnonzero(is_start)

    def to_bytes(self, start: int, end: int) -> tuple[int, int]:
        """The byte offsets of the characters `text[start:end]`, as a `Span` takes them."""
        _check(start, end, len(self._starts) - 1, "characters")
        return int(self._starts[start]), int(self._starts[end])

    def to_characters(self, start: int, end: int) -> tuple[int, int]:
        """The offsets of the characters that lie wholly in the bytes from `start` to `end`.

        A passage or a repeat may begin or end inside a character, since "é" and "è" share their first byte. Such a
        character is left out.
        """
        _check(start, end, int(self._starts[-1]), "bytes")
        first = int(np.searchsorted(self._starts, start))
        return first, max(first, int(np.searchsorted(self._starts, end, "right")) - 1)

    def to_slice(self, start: int, end: int) -> slice:
        """As `to_characters`, ready to index the `str` with."""
        return slice(*self.to_characters(start, end))


def _check(start: int, end: int, length: int, unit: str) -> None:
    if not 0 <= start <= end <= length:
        raise IndexError(f"the range {start}..{end} does not lie in a text of {length} {unit}")
