"""Reading the signature of a MATLAB function from its file."""

import re
from pathlib import Path
from typing import NamedTuple

from ....basics.errors import InputError, located
from ....basics.file_text import read_bytes

_NAME = r"[A-Za-z_]\w*"
_SIGNATURE = re.compile(
    rf"""\s* function \b [ \t]*
    (?: (?P<outputs> \[ [^\]]* \] | {_NAME} ) [ \t]* = [ \t]* )?
    {_NAME} [ \t]*
    (?: \( (?P<arguments> [^)]* ) \) | (?= [,;\n] | $ ) )""",
    re.VERBOSE | re.ASCII,
)
_TESTS_FOR_ARGUMENTS = re.compile(r"\bnargin\b|\bexist\s*\(")


class FunctionFile(NamedTuple):
    """A function as Octave must call it.

    Attributes:
        label: the file as the user named it.
        folder, name: where Octave works, and what the function is called from there.
        has_optional_arguments: whether it tests which of its arguments were given.
    """

    label: str
    folder: Path
    name: str
    encoding: str
    arguments: list[str]
    outputs: list[str]
    has_optional_arguments: bool


def read_function_file(label: str) -> FunctionFile:
    """The first function in the file. Octave itself checks the rest of the syntax."""
    path = Path(label).parent.resolve() / Path(label).name  # A link keeps its own name.
    with located(label):
        if not re.fullmatch(_NAME, path.stem, re.ASCII):
            raise InputError(
                "rename the file, as a function's name may have only letters, digits and "
                "underscores, and must start with a letter"
            )
        text, encoding = _decoded(read_bytes(path))
        code = _without_comments(text)
        if not (signature := _SIGNATURE.match(code)):
            raise InputError(
                "it must start with a function, as in `function power_w = "
                f"{path.stem}(data)`; a script or a class cannot be called as a solver"
            )
        if not (outputs := re.findall(_NAME, signature["outputs"] or "")):
            raise InputError("its function has no output, so it cannot return an answer")
    folder, name = path.parent, path.stem
    while folder.name.startswith("+"):  # A package, whose functions are called from outside it.
        folder, name = folder.parent, f"{folder.name[1:]}.{name}"
    arguments = re.findall(rf"~|{_NAME}", signature["arguments"] or "")
    is_flexible = bool(_TESTS_FOR_ARGUMENTS.search(code))
    return FunctionFile(label, folder, name, encoding, arguments, outputs, is_flexible)


def _decoded(content: bytes) -> tuple[str, str]:
    """Before 2020, MATLAB saved in the system's code page. Only comments and texts depend on it."""
    if b"\0" in content:
        raise InputError("Octave cannot read it; save it as UTF-8, not as UTF-16")
    try:
        return content.decode("utf-8-sig"), "utf-8"
    except UnicodeDecodeError:
        pass
    try:
        return content.decode("cp1252"), "windows-1252"
    except UnicodeDecodeError:  # Another code page. Latin-1 has a character for every byte.
        return content.decode("latin-1"), "iso-8859-1"


def _without_comments(text: str) -> str:
    """The code, with continued lines joined. It is exact up to the first quoted text."""
    code, open_blocks = [], 0
    for line in re.split(r"\r\n|\r|\n", text):
        if line.strip() in ("%{", "#{"):
            open_blocks += 1
        elif open_blocks:
            open_blocks -= line.strip() in ("%}", "#}")
        elif not line.lstrip().startswith(("%", "#")):
            statement, is_continued, _ = re.split("[%#]", line)[0].partition("...")
            code.append(statement + (" " if is_continued else "\n"))
    return "".join(code)
