"""The words by which surveys name their columns and their values."""

import re

from ....basics.tables.cells import header_key

KINDS = {
    "rx-dbm": "received power in dBm",
    "gain-db": "gain in dB",
    "loss-db": "path loss in dB",
    "gain": "linear gain",
}
MIN_LOSS_DB = 20  # A whole number below this is more likely a label than a path loss.

# These match a whole header, once `header_key` has dropped its case and punctuation.
_NODE = "(node|device)?(id|name|mac|addr|address)?"
SOURCE = f"(src|source|from|tx|transmitter|sender){_NODE}"
DESTINATION = f"(dst|dest|destination|to|rx|receiver|target){_NODE}"
_SENT = "(tx|transmit(ted|ter)?|transmission|send(er|ing)?|sent|src|source|output)"
_POWER = f"{_SENT}(power|pwr|pow|p)|p(ower|wr)?tx|pt|pout|(tx|transmit|sent)(?=dbm)"
TX_POWER = f"({_POWER})(in)?(?P<unit>dbm|mw|w)?"
POWER_LIKE = ".*(power|pwr|txp|eirp|(tx|pa)level|tx(gain|strength)|ptx).*|tp|pa"
HEARD = (
    "(is|was|packet|pkt|rx|crc|n|num)?(received|recv|rcvd|heard|delivered|ok|valid|success(ful)?|acked)"
    "|crc|ack|pdr|prr"
)
LOST = "(is|was|packet|pkt|crc)?(los[st]|missed|missing|dropped|failed|timeout|error)"
STATUS = "(packet|pkt|rx|crc)?(status|state|result|outcome)"
OTHER_QUANTITY = (
    "(dist(ance)?|range)(k?m|meters|metres)?|si?nr(db)?|lqi|pdr|prr|etx"
    "|(rtt|delay|latency|throughput).*"
)
COORDINATES = (
    "(pos|position|coord)?x(pos|coord)?m?|lon(g|gitude)?|lng|easting",
    "(pos|position|coord)?y(pos|coord)?m?|lat(itude)?|northing",
)

_HEADERS = {
    "rx-dbm": r"(?!.*(txp|transmit|noise)|p?txdbm|sentdbm)(.*dbm|.*(rss|rsrp).*(?<!w))",
    "gain-db": r"(?!.*antenna).*gain.*db",
    "loss-db": r"(.*(pathloss|attenuation)|(.*loss.*|pl|.*attenuation.*)db)",
    "gain": r"(channel|link|power)?gain|.*gainlin(ear)?|lin(ear)?(channel|link|power)?gain",
}
# A title is free text, so it has to spell out both the quantity and its unit.
_TITLES = {
    "rx-dbm": r"(rssi?|received power|rx power)\W+(in )?dbm\b",
    "gain-db": r"gains?\W+(in )?db\b",
    "loss-db": r"path ?loss(es)?\W+(in )?db\b",
    "gain": r"linear gain|gains?\W+linear",
}
_MAX_HEADER_LENGTH = 200  # The patterns backtrack, so a long cell would take a long time.


def names(pattern: str, header: str) -> re.Match[str] | None:
    """The match, if the header is one of the pattern's spellings."""
    return re.fullmatch(pattern, header_key(header)) if len(header) <= _MAX_HEADER_LENGTH else None


def kind_in_header(header: str) -> str | None:
    """The kind of value that a header, a corner or a variable's name gives."""
    return _only([kind for kind, pattern in _HEADERS.items() if names(pattern, header)])


def kind_in_title(title: str) -> str | None:
    """The kind of value that the text above a table gives."""
    return _only([kind for kind, pattern in _TITLES.items() if re.search(pattern, title.lower())])


def _only(kinds: list[str]) -> str | None:
    return kinds[0] if len(kinds) == 1 else None
