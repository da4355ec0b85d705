"""Turn a text file's bytes into text, in the one place that does so."""

import codecs
import re
import unicodedata
from pathlib import Path

from sk_activesearch.io.problems import InputError, InputWarning

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
# Other scripts read as cp1252 give runs of accents; Mac and DOS text gives symbols inside words.
_NOT_WESTERN = re.compile(r"[^\x00-\x7f\xa0]{4}|[a-z][ƒ„†‡‰ŠŒŽŸ\u02c6\u201a\u2039¡-¬¯±³¶¹-¿][a-z]")


def read_text(path: Path, encoding: str | None) -> tuple[str, str, list[InputWarning]]:
    """Return the text with ``\\n`` line ends, its encoding, and a warning if that is a guess."""
    data = path.read_bytes()
    warnings = []
    marked = next((name for mark, name in _MARKS.items() if data.startswith(mark)), None)
    stated = marked or encoding or _unmarked_utf16(data)
    encoding = stated or "utf-8"
    try:
        text = data.decode(encoding)
    except LookupError as error:
        raise InputError(f"There is no encoding {encoding!r}. Try utf-8 or cp1252.") from error
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "ignore").count("\n") + 1
        if stated or _is_mostly_utf8(data):
            raise InputError(
                f"Line {line} of {path.name} is not valid {encoding}: the file is damaged, or "
                "mixes encodings. Save it again as UTF-8, or set the encoding option."
            ) from error
        encoding = "cp1252"
        text, warning = _decode_western(data, path, line)
        warnings.append(warning)

    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError(f"{path.name} holds binary data, not text. Save it as CSV or xlsx.")
    text = text.replace("\ufeff", "").replace("\r\r\n", "\n").replace("\r\n", "\n")
    return unicodedata.normalize("NFC", text.replace("\r", "\n")), encoding, warnings


def _unmarked_utf16(data: bytes) -> str | None:
    head = data[:4096]
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 8 + 4 * min(even, odd):
        return "utf-16-le" if odd > even else "utf-16-be"
    return None


def _is_mostly_utf8(data: bytes) -> bool:
    text = data.decode("utf-8", "replace")
    n_invalid = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - n_invalid >= n_invalid


def _decode_western(data: bytes, path: Path, line: int) -> tuple[str, InputWarning]:
    text = data.decode("cp1252", "replace")
    words = re.findall(r"[A-Za-z]{0,20}[^\x00-\x7f][^\s,;]{0,20}", text[:2_000_000])
    n_odd = sum(bool(_NOT_WESTERN.search(word)) for word in words)
    if "\ufffd" in text or n_odd > len(words) / 10:
        from charset_normalizer import from_bytes

        guess = from_bytes(data[:2_000_000]).best()
        hint = f" (it may be {guess.encoding})" if guess else ""
        raise InputError(
            f"Line {line} of {path.name} is neither UTF-8 nor Western European text. "
            f"Save the file as UTF-8, or set the encoding option{hint}."
        )
    example = f", which gives {words[0]!r}" if words else ""
    return text, InputWarning(
        f"{path.name} is not UTF-8 and was read as cp1252{example}. "
        "If that is wrong, set the encoding option."
    )
