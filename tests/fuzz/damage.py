"""Damages a text as a slip of the hand, a careless program or a bad disk would."""

import re

__all__ = ["damaged"]

_PARTS = [
    re.compile(pattern)
    for pattern in (
        rb"[-+]?[0-9][0-9.]*(?:[eE][-+]?[0-9]+)?",
        rb'"[^"\n<>]*"',
        rb"(?<== )[^\n]+",
        rb"(?<=>)[^<\n]+(?=<)",
        rb"[^\n,;\t]+",
        rb"[^\n]*\n",
        rb"(?s).",
    )
]
_NUMBERS = ("0", "-1", "1e308", "-1e308", "5e-324", "1e999", "nan", "inf", "9" * 400, "1,5", "٣", "²", "")
_OTHERS = ('""', "[]", "[[]]", "{}", "{a=1}", "[1]", "true", "0001-01-01", "9999-12-31", '"a\\nb\\u0000"', '"{0}{x}"')
_PIECES = [piece.encode() for piece in (*_NUMBERS, *_OTHERS, *"\n\r\0\x0b\"'(<&=;[", "x" * 10_000, "(" * 2000)]


def damaged(content, chance):
    """Replace up to three numbers, texts, values, cells, lines or bytes by something odd, or by another such part."""
    for _change in range(chance.choice((1, 1, 2, 3))):
        if parts := list(chance.choice(_PARTS).finditer(content)):
            part = chance.choice(parts)
            piece = chance.choice(_PIECES) if chance.random() < 0.6 else chance.choice(parts)[0]
            content = content[: part.start()] + piece + content[part.end() :]
    return content
