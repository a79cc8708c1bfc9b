"""R objects, serialised by hand."""

import struct

import numpy as np


def r_object(values, **attributes):
    """R's serialisation, written out here so that attributes can be set as haven sets them."""

    def string(text):
        if text is None:
            return struct.pack(">ii", 9, -1)
        data, flags = (text, 9) if isinstance(text, bytes) else (text.encode(), 0x8009)
        return struct.pack(">ii", flags, len(data)) + data

    if isinstance(values, dict):
        kind, items = 19, list(values.values())
        attributes["names"] = r_object(list(values))
    elif isinstance(values, np.ndarray):
        kind = 13 if values.dtype.kind == "i" else 14
        items = [struct.pack(">i" if kind == 13 else ">d", value) for value in values]
    else:
        kind, items = 16, [string(text) for text in values]
    tagged = [struct.pack(">ii", 0x402, 1) + string(name) + value for name, value in attributes.items()]
    tail = b"".join([*tagged, struct.pack(">i", 254)]) if tagged else b""
    return struct.pack(">ii", kind | 0x200 * bool(tagged), len(items)) + b"".join(items) + tail


def classed(values, *classes, **attributes):
    return r_object(values, **{"class": r_object(classes)}, **attributes)


def rds(value):
    return b"X\n" + struct.pack(">iii", 2, 0x40300, 0x20300) + value
