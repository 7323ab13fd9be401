"""Text from a user's code or files, made safe for a terminal and for LaTeX."""

import re

# ECMA-48 control sequences (colours, cursor moves) and operating system commands (titles, links).
_ESCAPE_CODE = re.compile(r"(\x1b\[|\x9b)[0-?]*[ -/]*[@-~]|\x1b\][^\x07\x1b]*(\x07|\x1b\\)")


def printable_line(text: str) -> str:
    """One line without escape codes, and with `?` for any other control character."""
    line = " ".join(_ESCAPE_CODE.sub("", text).split())
    return line if line.isprintable() else "".join(c if c.isprintable() else "?" for c in line)
