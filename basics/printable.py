"""Text from a user's code or files, made safe for a terminal and for LaTeX."""

import re

# ECMA-48 control sequences (colours, cursor moves) and operating system commands (titles, links).
_ESCAPE_CODE = re.compile(r"(\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(\x07|\x1b\\)")


def printable(text: str) -> str:
    """The text without escape codes, and with `?` for any other control character."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else "?" for c in _ESCAPE_CODE.sub("", text))


def printable_line(text: str) -> str:
    """The same for text of several lines, which are joined by spaces."""
    return printable(" ".join(_ESCAPE_CODE.sub("", text).split()))
