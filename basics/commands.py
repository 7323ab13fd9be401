"""Commands that we print for the user to run again."""

import os
import re
import shlex
from collections.abc import Iterable

_IS_WINDOWS = os.name == "nt"


def command_line(words: Iterable[object]) -> str:
    """The words as one line, quoted for this system's shell."""
    return " ".join(map(_quoted_for_windows if _IS_WINDOWS else shlex.quote, map(str, words)))


def _quoted_for_windows(word: str) -> str:
    """In double quotes, which both cmd.exe and PowerShell take.

    `subprocess.list2cmdline` quotes only spaces, so a shell would still act on `&` or `,`.
    """
    if re.fullmatch(r"[\w+=:./\\-]+", word):
        return word
    # Backslashes are doubled only before a quote, and that includes the closing one.
    escaped = re.sub(r'(\\*)("|\Z)', lambda found: 2 * found[1] + found[2], word)
    return '"' + escaped.replace('"', '\\"') + '"'
