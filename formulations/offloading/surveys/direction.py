"""Whether a matrix's rows transmit or receive: by the flag, the corner, or else by default."""

import re

from ....basics.errors import InputError
from .links import ReadingReport
from .vocabulary import DESTINATION, SOURCE, names

_OTHER = {"transmit": "receive", "receive": "transmit"}
_NOT_A_QUANTITY = r"(?!\W*(power|pwr|dbm?|gain|level|signal|rssi?|antenna)\b)"
_ROLE = re.compile(
    r"\b(?:(?P<transmit>txs?|src|sources?|snd|send(s|ers?|ing)?|transmit(s|ters?|ting)?|sent by)"
    r"|rxs?|dst|dest|destinations?|targets?|sinks?|recv|rcv|receiv(es?|ers?|ing)"
    rf"|listen(ers?|ing)|(heard|received) by)\b{_NOT_A_QUANTITY}"
)
_FILLER = re.compile(r"\b(nodes?|devices?|motes?|users?|ue|id|idx|index|no|number|name|mac)\b|\W")
_AXIS = re.compile(r"\b(?:(?P<rows>rows?)|col(umn)?s?)\b")
_INDEX = r" (?:node |device |user )?([b-z])\b"
_MAX_TITLE_LENGTH = 5_000  # The patterns would be slow on longer text.


def rows_receive(given: str | None, corner: str, title: str, report: ReadingReport) -> bool:
    """Settles the direction, and adds it to the report. A title never decides it."""
    stated, title = _in_corner(corner), title[-_MAX_TITLE_LENGTH:]
    if given and stated not in (None, given):
        report.warnings.append(
            f"The corner {corner!r} says that rows {stated}; --rows overrides it"
        )
    if not given and not stated:
        suggested = _in_title(title)
        if suggested == "receive":
            raise InputError(
                f"{title[:200]!r} suggests that the rows of the matrix receive; give --rows "
                "receive, or --rows transmit if they do not"
            )
        if _roles(corner)[:1] == ["receive"]:
            report.warnings.append(
                f"The corner {corner!r} mentions the receiver. If rows receive, give --rows receive"
            )
        elif not suggested and names_receiver_first(title):
            report.warnings.append(
                f"{title[:200]!r} names the receiver first. If rows receive, give --rows receive"
            )
    role = given or stated or "transmit"
    reason = "as given" if given else "as its corner says" if stated else "by default"
    report.layout += f"; rows {role} and columns {_OTHER[role]}, {reason}"
    return role == "receive"


def names_receiver_first(text: str) -> bool:
    """Whether the text names both ends of a link, and the receiver before the transmitter."""
    roles = _roles(text)
    return roles[:1] == ["receive"] and "transmit" in roles


def _words(text: str) -> str:
    """In lower case, with `from` and `to` as roles where they stand before an index or an axis."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])|_", " ", text).lower()
    before = rf"(?={_INDEX}| (the |each )?(row|col)| *([\\/:=\u2190-\u2193]|$))"
    return re.sub(rf"\bto{before}", "rx", re.sub(rf"\bfrom{before}", "tx", text))


def _roles(text: str) -> list[str]:
    return [_role(found) for found in _ROLE.finditer(_words(text[:_MAX_TITLE_LENGTH]))]


def _role(found: re.Match[str]) -> str:
    return "transmit" if found["transmit"] else "receive"


def _in_corner(corner: str) -> str | None:
    """What the rows do. A corner names them first, unless it points along the header instead."""
    words = _words(corner[:_MAX_TITLE_LENGTH])
    if _AXIS.search(words):
        return _in_title(words)
    roles = _roles(words)
    down, slash, _ = words.partition("\\")
    if slash and len(roles) == 1:  # The other side is blank, or a word that we do not know.
        return roles[0] if _ROLE.search(down) else _OTHER[roles[0]]
    if names(f"{DESTINATION}({SOURCE}.*)?", corner):
        role = "receive"
    elif names(f"{SOURCE}({DESTINATION}.*)?", corner):
        role = "transmit"
    elif len(set(roles)) == 2 or (roles and not _FILLER.sub("", _ROLE.sub("", words))):
        role = roles[0]
    else:
        return None  # Such as `RSSI at the receiver`, which may say nothing of the rows.
    points_along = re.match(r"[\w ]*(\u2192|->)(\W*$|.*\u2193)|\u2192.*\u2193", words)
    return _OTHER[role] if points_along else role


def _in_title(title: str) -> str | None:
    """What the rows do, by `G(i,j) is from j to i` or by `columns are transmitters`."""
    words = _words(title)
    row = re.search(r"\brow ([b-z])\b|[(\[{]([b-z]) ?, ?[b-z][)\]}]", words)
    letter = (row[1] or row[2]) if row else "i"
    for found in _ROLE.finditer(words):
        index = re.compile(_INDEX).match(words, found.end())
        if index and index[1] == letter:
            return _role(found)
    for clause in re.split(r"[.,;\n]", words):
        axis, role = _AXIS.search(clause), _ROLE.search(clause)
        if axis and role:
            return _role(role) if axis["rows"] else _OTHER[_role(role)]
    return None
