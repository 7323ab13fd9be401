"""A file's bytes and text: size limits, gzip and encodings, for every reader alike."""

import codecs
import gzip
import io
import logging
import re
import zlib
from pathlib import Path

from .atomic import PathLike
from .errors import InputError
from .limits import MAX_FILE_BYTES, MAX_STORED_VALUES, MAX_UNPACKED_BYTES

_MARKS = (  # UTF-32's little-endian mark begins with UTF-16's, so it comes first.
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gbk", "cp949"]
_WESTERN_PUNCTUATION = b"\x80\x84\x85\x91\x92\x93\x94\x96\x97\xa0\xab\xb0\xbb"
_NOT_WESTERN = re.compile(
    rb"[\x81\x8d\x8f\x90\x9d]"  # Windows-1252 leaves these unassigned.
    rb"|[\x80-\xff]{4}|^[\x80-\xff]{3}$|\x83.\x83"  # A word in another script.
    rb"|[a-z]([\x9f\xb3\xb9\xbf][a-z]|\x9c(?![eiu])[a-z])"  # Polish letters, but not French oe.
)


def suffix_of(path: PathLike) -> str:
    """The suffix that tells a file's format: lower case, and not `.gz`."""
    return Path(Path(path).name.lower().removesuffix(".gz")).suffix


def read_bytes(path: PathLike) -> bytes:
    """The file's content, unpacked if it is gzip."""
    try:
        is_too_large = Path(path).stat().st_size > MAX_FILE_BYTES
        with Path(path).open("rb") as file:
            data = b"" if is_too_large else file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read: {error.strerror}") from None
    if is_too_large or len(data) > MAX_FILE_BYTES:
        raise InputError(f"the file is over the limit of {MAX_FILE_BYTES >> 20} MiB")
    return _gunzip(data) if data.startswith(b"\x1f\x8b") else data


def check_unpacked_size(size: int) -> None:
    """Refuse an archive that would grow past the limit."""
    if size > MAX_UNPACKED_BYTES:
        raise InputError(f"unpacked, the file is over the limit of {MAX_UNPACKED_BYTES >> 20} MiB")


def check_value_count(count: int) -> None:
    """Refuse a packed or sparse format that stands for more values than the limit."""
    if count > MAX_STORED_VALUES:
        raise InputError(f"its {count:,} values are over the limit of {MAX_STORED_VALUES:,}")


def _gunzip(data: bytes) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(data)) as packed:
            # Measured by seeking first, so that a refusal takes no memory.
            check_unpacked_size(packed.seek(MAX_UNPACKED_BYTES + 1))
            packed.seek(0)
            return packed.read()
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"the gzip data is damaged or cut short ({error})") from None


def decode(data: bytes, source: PathLike, encoding: str | None = None) -> str:
    """`data` as text with `\\n` line ends and no byte-order mark."""
    remedy = "name another encoding" if encoding else "give --encoding"
    encoding = encoding or _evident_encoding(data) or _guessed_code_page(data, source)
    try:
        text = data.decode(encoding)
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}") from None
    except UnicodeError as error:
        raise InputError(f"the file is not valid {encoding} ({error}); {remedy}") from None
    if "\0" in text:
        raise InputError("it contains NUL bytes, so it is not a text file")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text.replace("\r\n", "\n").replace("\r", "\n")


def _evident_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    head = data[:400]
    for encoding, high_bytes in (("utf-16-le", head[1::2]), ("utf-16-be", head[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    try:
        data.decode()
    except UnicodeDecodeError:
        return "latin-1" if b"\0" in data else None  # Binary, which `decode` then reports.
    return "utf-8"


def _guessed_code_page(data: bytes, source: PathLike) -> str:
    """A code page leaves no mark, so the guess is announced. It affects names, never numbers."""
    from charset_normalizer import from_bytes

    start = re.search(rb"[\x80-\xff]", data)
    head = data[max(start.start() - 40, 0) :][:100_000] if start else data
    words = [word for word in re.findall(rb"[@-\xff]+", head) if not word.isascii()]
    # A few accents cannot tell the pages apart, and the Western one is then by far the likeliest.
    encoding = "cp1252"
    if any(_NOT_WESTERN.search(word.strip(_WESTERN_PUNCTUATION)) for word in words):
        best = from_bytes(b" ".join(words), cp_isolation=_CODE_PAGES, threshold=1).best()
        encoding = best.encoding if best else encoding
    logging.getLogger("jotrd").warning(
        "%s: not UTF-8, so it is read as %s. If names look wrong, give --encoding.",
        source,
        encoding,
    )
    return encoding
