"""Files that are not read: what each is, and what to convert it to."""

import io
import re
import zipfile

from ..errors import InputError, listed

_AS_ROWS = "write its data as CSV, with a header and a row for each entry"
_BINARY = {
    rb"SQLite format 3\0": "an SQLite database; export its table as CSV",
    rb"MATLAB( 7\.3|.{506}\x89HDF)": "MATLAB's v7.3 format, which is HDF5; use save(file, '-v7')",
    rb"(.{512})?\x89HDF\r\n": "an HDF5 file; save its array as .npy, or its table as CSV",
    rb"CDF[\x01\x02\x05]": "a NetCDF file; save its array as .npy",
    rb"\xd0\xcf\x11\xe0": "an old .xls or an encrypted workbook; save it as xlsx or CSV",
    rb"PK\x03\x04.{26}mimetypeapplication/vnd\.oasis": "OpenDocument; save it as xlsx or CSV",
    rb"ARROW1\0|FEA1.*\0": "an Arrow or Feather file; save it as Parquet or CSV",
    rb"\x80[\x02-\x05]": "a Python pickle, which could run code; save its data as .npz or CSV",
    rb"RD[XA][23]\n|X\n\0\0\0": "R's own format; use write.csv",
    rb"\xd4\xc3\xb2\xa1|\xa1\xb2\xc3\xd4|\n\r\r\n.\0": "a packet capture; export its fields as CSV",
    rb"%PDF-|\x89PNG|\xff\xd8\xff": "a PDF or a picture; copy its table into CSV or xlsx",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a|.{257}ustar *\0": (
        "an archive other than gzip; unpack it first"
    ),
}
_TEXT = {
    r"\A# Created by Octave.*\n# name:": "Octave's text format; use save('-v7', file)",
    r"^[ \t]*(\$(ns_?|node_\(\d+\)|god_) (at|set)|set ns_? +\[new )": f"an ns-2 script; {_AS_ROWS}",
    r"^(\*\*?\.\S+ *=|version \d\nrun )": f"an OMNeT++ file; {_AS_ROWS}",
    r"^\d+>\d+:-?\d": f"a path-loss map of the Castalia simulator; {_AS_ROWS}",
    r"^ *- +\w+: .*\n +\w+: ": f"YAML; {_AS_ROWS}",
    r"<simconf\b": f"a file of the Cooja simulator; {_AS_ROWS}",
    r"^[+rd-] [\d.]+ /NodeList/": f"a trace of the ns-3 simulator; {_AS_ROWS}",
    r"\A\s*<(\?xml|!doctype|html|table|graphml)\b": f"XML or HTML; {_AS_ROWS}",
    r"\A\s*(strict )?(di)?graph\b[^\n,;]*[{\[]\s*$": f"a graph in DOT or GML; {_AS_ROWS}",
}
_SAMPLE = 10_000  # These formats show themselves in their first lines.


def refuse_foreign_bytes(data: bytes) -> None:
    """Stop at a binary format that is known but not read."""
    for start, what in _BINARY.items():
        if re.match(start, data[:_SAMPLE], re.DOTALL):
            raise InputError(f"this is {what}")
    members = zip_members(data)
    if members and not any(name.endswith((".npy", "[Content_Types].xml")) for name in members):
        raise InputError(f"this is a zip archive of {listed(members, 5)}; unpack it first")


def refuse_foreign_text(text: str) -> None:
    """Stop at a program's own syntax."""
    for mark, what in _TEXT.items():
        if re.search(mark, text[:_SAMPLE], re.MULTILINE | re.IGNORECASE):
            raise InputError(f"this is {what}")


def zip_members(data: bytes) -> list[str]:
    """The names in a zip archive; none if it is not one, or is damaged."""
    if not data.startswith(b"PK\x03\x04"):
        return []
    try:
        return zipfile.ZipFile(io.BytesIO(data)).namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        return []
