"""Bytes to text.

Unicode proves itself. An older code page does not, so each is tried on the words outside ASCII and judged
by whether they come out as words. A statistical detector alone will not do: a trial file may have three.
"""

import codecs
import re
import unicodedata
from itertools import islice, pairwise

from iopl.errors import InputError
from iopl.io.options import AmbiguousFile
from iopl.io.read_log import ReadLog, some

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European (Windows-1252)",
    "cp1250": "Central European (Windows-1250)",
    "cp1254": "Turkish (Windows-1254)",
    "iso8859-2": "Central European (ISO 8859-2)",
    "cp1257": "Baltic (Windows-1257)",
    "mac-roman": "Western European (Mac)",
    "cp850": "Western European (DOS)",
    "cp1251": "Cyrillic (Windows-1251)",
    "koi8-r": "Cyrillic (KOI8-R)",
    "cp866": "Cyrillic (DOS)",
    "cp1253": "Greek (Windows-1253)",
    "cp1255": "Hebrew (Windows-1255)",
    "cp1256": "Arabic (Windows-1256)",
    "cp874": "Thai (Windows-874)",
    "cp932": "Japanese (Shift JIS)",
    "gb18030": "Simplified Chinese (GB 18030)",
    "cp950": "Traditional Chinese (Big5)",
    "cp949": "Korean (Windows-949)",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_RARE = ("iso8859-2", "cp1257", "mac-roman", "cp850", "koi8-r", "cp866")
_WESTERN = "àáâãäåæçèéêëìíîïñòóôõöøùúûüßœ"
_CENTRAL = "áäâăąćčçďđéěęíîĺľłńňóôöőŕřśšşťţúůüűýźżžß"
# The accented letters that the users of each Latin code page write.
_ALPHABETS = {
    "cp1252": _WESTERN + "šž",
    "cp1250": _CENTRAL,
    "cp1254": "âçğıîöşûüi̇",
    "iso8859-2": _CENTRAL,
    "cp1257": "āąäčēėęģīįķļņõöšūųüž",
    "mac-roman": _WESTERN,
    "cp850": _WESTERN,
}
# The commonest letters of each other script, which make up about three quarters of its text.
_CYRILLIC = "оеаинтсрвлкмді"
_COMMON = {
    "cp1251": _CYRILLIC,
    "koi8-r": _CYRILLIC,
    "cp866": _CYRILLIC,
    "cp1253": "αάοόιίεέτσςνηήρκπ",
    "cp1255": "יוהלארתבמשנ",
    "cp1256": "اليمونرتبةع",
    "cp874": "านรอกเงมยลวดัี่้ิ",
}
# For Asian code pages, the first bytes of the everyday characters.
_EVERYDAY = {
    "cp932": range(0x81, 0x99),
    "gb18030": range(0xB0, 0xD8),
    "cp950": range(0xA4, 0xC7),
    "cp949": range(0xB0, 0xC9),
}
_LETTER = r"[^\W\d_²³¹¼½¾µºª]"
_SIGNS = "°±×÷µ²³¼½¾ºª€£¥§©®™‰·•–—‘’“”„«»…´≤≥¿¡№\xa0\xad"
_MISPLACED = re.compile(
    rf"[²³¼½¾£¥§©®™‰±÷•]{_LETTER}{{2}}|{_LETTER}[²³¼½¾£¥§©®™‰ºª¿¡µ„“”«»…°‘]{_LETTER}|[a-z][¿¡£¥„§]"
    rf"|{_LETTER}(?<![mMtn])[²³]"
)
_CONTROLS = re.compile(r"[\x01-\x08\x0e-\x19]")


def decode(content: bytes, encoding: str | None, log: ReadLog) -> str:
    if encoding is None:
        encoding = _unicode_form(content)
        if encoding is None:
            _refuse_binary(content[:4096].decode("latin-1"))
            if _is_patched_utf8(content):
                return _decode_patched(content, log)
            encoding = guess_code_page(content, log)
    encoding = known(encoding)
    try:
        text = content.decode(encoding).replace("\ufeff", "").rstrip("\x00\x1a")
    except UnicodeError as error:
        raise InputError(
            f"The file is not valid {title(encoding)} text. It may be cut short, or in another encoding.",
            "encoding",
        ) from error
    _refuse_binary(text[:4096])
    if "\x00" * 512 in text:  # A lost block of the disk. Shorter runs pad the fields of old databases.
        raise InputError("The file is damaged: part of it is not text. Export it again.")
    log.found["encoding"] = encoding
    log.notes.append(f"The text is encoded as {title(encoding)}.")
    return text.replace("\x00", "")


def known(encoding: str) -> str:
    """Python's own name for an encoding."""
    try:
        "a".encode(encoding)
    except (LookupError, ValueError) as error:
        raise InputError(
            f"“{encoding}” is not a known encoding. Try utf-8, or a code page such as cp1252.", "encoding"
        ) from error
    return codecs.lookup(encoding).name


def title(encoding: str) -> str:
    return ENCODINGS.get(encoding, encoding.upper())


def is_utf8(content: bytes) -> bool:
    try:
        return content.isascii() or bool(content.decode())
    except UnicodeDecodeError:
        return False


def _unicode_form(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte that goes with each digit and separator.
    start = content[:4096].rstrip(b"\x00")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > max(len(start) / 10, 8 * min(even, odd)):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8" if is_utf8(content) else None


def _refuse_binary(start: str) -> None:
    if len(_CONTROLS.findall(start)) > len(start) / 50:
        raise InputError(
            "The file is not a table in any format that IOPL reads. It may be damaged or encrypted. "
            "Export it again, as CSV or as an Excel workbook."
        )


def _is_patched_utf8(content: bytes) -> bool:
    """Whether UTF-8 has had rows added by a program that writes Windows-1252."""
    return content.startswith(codecs.BOM_UTF8) or bool(
        re.search(rb"(?<![\x80-\xff])[A-Za-z]\xc3[\xa0-\xbc][a-z]", content)
    )


def _decode_patched(content: bytes, log: ReadLog) -> str:
    log.found["encoding"] = "utf-8"
    log.warnings.append(
        "The file mixes UTF-8 with an older encoding, taken to be Windows-1252. Check the accented letters."
    )
    return re.sub(
        "[\udc80-\udcff]",
        lambda stray: stray[0].encode(errors="surrogateescape").decode("cp1252", errors="replace"),
        content.decode("utf-8-sig", errors="surrogateescape").replace("\x00", ""),
    )


def guess_code_page(content: bytes, log: ReadLog) -> str:
    words = _foreign_words(content)
    readings: dict[str, list[str]] = {}
    for encoding in list(ENCODINGS)[2:]:
        try:
            readings[encoding] = [word.decode(encoding) for word in words]
        except UnicodeDecodeError:
            continue
    oddness = {encoding: _oddness(reading, encoding) for encoding, reading in readings.items()}
    for encoding in oddness:
        if encoding in _RARE:
            oddness[encoding] += 0.06
    ranked: list[str] = []
    for encoding in sorted(readings, key=oddness.__getitem__):
        if all(readings[encoding] != readings[other] for other in ranked):
            ranked.append(encoding)
    best = ranked[0]
    rivals = [other for other in ranked[1:] if oddness[other] <= oddness[best] + 0.05]
    # Windows-1252 is so much the commonest that it wins a tie.
    if oddness[best] > 0.25 or (rivals and best != "cp1252"):
        raise AmbiguousFile(
            "The file does not say how its letters are encoded, and the choice changes its text.",
            "encoding",
            {other: f"{title(other)}: {some(readings[other][:3])}" for other in ranked[:6]},
        )
    if rivals or best != "cp1252" or oddness[best] > 0:
        rival = readings[(rivals or ranked)[0]]
        telling = [word for word, other in zip(readings[best], rival, strict=True) if word != other]
        log.warnings.append(
            f"The file does not say how its letters are encoded. Read as {title(best)}, it has "
            f"{some((telling or readings[best])[:3])}. If that is wrong, choose another encoding."
        )
    return best


def _foreign_words(content: bytes) -> list[bytes]:
    """Distinct words with a byte outside ASCII. No code page has a byte below "@" inside a letter."""
    words = re.finditer(rb"(?<![@-\xff])[@-\x7f]*+[\x80-\xff][@-\xff]*", content)
    return list(dict.fromkeys(word[0][:200] for word in islice(words, 50_000)))[:500]


def _oddness(words: list[str], encoding: str) -> float:
    """How unlike real text the words are: near 0 for words of the code page's languages, up to about 1."""
    if encoding in _ALPHABETS:
        return sum(_is_odd_latin(word, _ALPHABETS[encoding]) for word in words) / len(words)
    letters = [c for word in words for c in word if not c.isascii() and c not in _SIGNS]
    if encoding in _COMMON:
        usual, expected = sum(c.lower() in _COMMON[encoding] for c in letters), 0.7
        odd = sum(_is_misshapen(word) or _mixes_scripts(word) for word in words)
    else:
        pairs = [c.encode(encoding, errors="replace") for c in letters]
        usual, expected = sum(len(p) == 2 and p[0] in _EVERYDAY[encoding] for p in pairs), 1.0
        odd = sum(bool(re.search(r"[a-z][^\x00-\x7f]|[^\x00-\x7f][a-z]", word)) for word in words)
        if encoding == "gb18030" and len(pairs) >= 12 and all(p[0] in _EVERYDAY["cp949"] for p in pairs):
            return 1.0  # Korean fills only the first half of the range, and Chinese all of it.
    return odd / len(words) + max(0.0, 1 - usual / max(1, len(letters)) / expected)


def _is_odd_latin(word: str, alphabet: str) -> bool:
    letters = [c for c in word if not c.isascii() and c not in _SIGNS]
    if any(c.lower() not in alphabet for c in letters) or _is_misshapen(word):
        return True
    # Where no Western language puts these letters: they are Czech, Hungarian or Polish ones misread.
    if re.search(r"[ìù]\w|õ(?!e)|ñ(?![aeiouáéíóú])|[a-z]æ$", word):
        return True
    # Another script, read as Latin, gives words of nothing but accented letters.
    return bool(letters) and (
        bool(re.search(r"[^\x00-\x7f]{4}", word))
        or (not re.search("[A-Za-z]", word) and word.lower() not in ("à", "è", "é", "å", "ø", "și", "şi"))
    )


def _is_misshapen(word: str) -> bool:
    return bool(_MISPLACED.search(word)) or any(
        a.islower() and b.isupper() and a != "µ" and not (a + b).isascii() for a, b in pairwise(word)
    )


def _mixes_scripts(word: str) -> bool:
    foreign = [c for c in word if not c.isascii() and c not in _SIGNS]
    if any(unicodedata.category(c)[0] not in "LM" for c in foreign) or re.search(r"[ςךםןףץ]\w", word):
        return True
    return bool(foreign and re.search("[A-Za-z]", word))
