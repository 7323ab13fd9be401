"""Symbols and keys as a reader expects them: q_i with its subscript, `radius_m` as "radius R (m)".

Reports are written in plain text, which the terminal and CSV files show as it is. Other outputs
typeset the whole words that are in a fixed vocabulary, so no text is ever taken for markup.
"""

import html
import re
from collections.abc import Callable, Mapping

_GREEK = {"alpha": "α", "beta": "β", "gamma": "γ", "kappa": "κ", "phi": "φ", "Gamma": "Γ"}  # noqa: RUF001
_LETTER = "|".join(_GREEK)
_POWER = r"(?P<digits>-?\d+(?:\.\d+)?)e(?P<power>[-+]\d+)"
_SYMBOL = (
    rf"(?P<base>{_LETTER}|[A-Za-z](?=_)|[DILRx])"
    r"(?:_(?P<index>[0Biv]|ij|Bi|max|up))?(?P<star>\*)?"
)
# A match is a whole word, and no part of a file name or of a variable's entry.
_WORD = r"(?<![^\s(]){}(?=[,.;:%)]*(?:\s|$))"
# Text that quotes a user's names may hold any letter, so there only "circuit power q_i" counts.
_AMONG_NAMES = re.compile(_WORD.format(f"(?:{_POWER}|(?<=power )(?=q_i){_SYMBOL})"))
_POWERS_AND_SYMBOLS = re.compile(_WORD.format(f"(?:{_POWER}|{_SYMBOL})"))

_UNITS = {"m": "m", "w": "W", "j": "J", "s": "s", "bits": "bit", "bps": "bit/s"}
_UNITS |= {unit.lower(): unit for unit in ("Hz", "dB", "dBm")}


def with_tex(text: str, escaped: Callable[[str], str], has_symbols: bool = True) -> str:
    """`escaped` text with its symbols and powers of ten between dollar signs."""
    return _typeset(text, escaped, lambda found: f"${_in_tex(found)}$", has_symbols)


def with_html(text: str, has_symbols: bool = True) -> str:
    """The same for a web page."""
    return _typeset(text, html.escape, _in_html, has_symbols)


def _typeset(
    text: str,
    escaped: Callable[[str], str],
    formula: Callable[[re.Match[str]], str],
    has_symbols: bool,
) -> str:
    pieces, done = [], 0
    for found in (_POWERS_AND_SYMBOLS if has_symbols else _AMONG_NAMES).finditer(text):
        pieces += [escaped(text[done : found.start()]), formula(found)]
        done = found.end()
    return "".join([*pieces, escaped(text[done:])])


def power_in_tex(digits: str, power: int) -> str:
    """The formula for `digits` times ten to the `power`."""
    factor = "" if digits == "1" else rf"{digits}\times"
    return f"{factor}10^{{{power}}}"


def _in_tex(found: re.Match[str]) -> str:
    if found["power"]:
        power = int(found["power"])
        return power_in_tex(found["digits"], power) if power else found["digits"]
    base, index, star = found.group("base", "index", "star")
    tex = f"\\{base}" if base in _GREEK else base
    if index:
        tex += rf"_{{\mathrm{{{index}}}}}" if index in ("max", "up") else f"_{{{index}}}"
    return f"{tex}^{{*}}" if star else tex


def _in_html(found: re.Match[str]) -> str:
    if found["power"]:
        return found[0]  # Readers copy numbers from a page into their programs.
    base, index, star = found.group("base", "index", "star")
    subscript = f"<sub>{index}</sub>" if index else ""
    return f"<var>{_GREEK.get(base, base)}{subscript}</var>{star or ''}"


def key_in_words(key: str, symbols: Mapping[str, str]) -> str:
    """Such as "energy budget E_i (J)". Anything but a key in snake case stays as it is."""
    name, unit = _name_and_unit(key)
    return " ".join(filter(None, [name, symbols.get(key), unit and f"({unit})"]))


def setting_in_words(key: str, value: object) -> str:
    """Such as "energy budget = 0.01 J"."""
    name, unit = _name_and_unit(key)
    text = value if isinstance(value, str) else str(value).lower().removesuffix(".0")
    return f"{name} = {text} {unit}".rstrip()


def _name_and_unit(key: str) -> tuple[str, str]:
    if not re.fullmatch(r"[a-z][a-z\d]*(_[a-z\d]+)+", key) or _POWERS_AND_SYMBOLS.fullmatch(key):
        return key, ""
    words = ["BS" if word == "bs" else word for word in key.split("_")]
    unit = _UNITS[words.pop()] if words[-1] in _UNITS else ""
    return " ".join(words), unit
