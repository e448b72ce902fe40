"""The values of each state's variables in a UMB file, by which strategies may name a state."""

import numpy as np

from certify.formats.models.choice_arrays import Coded
from certify.formats.models.umb_archive import Archive, Record
from certify.limits import limit

_VALUES = "valuations/states/valuations.bin"


def read_valuations(archive: Archive, size: int) -> tuple[str, ...]:
    """By state, as "x=0,b=true". Nothing, unless all states have the same plain variables."""
    classes = archive.part(archive.part(archive.index, "valuations"), "states").get("classes")
    if not (isinstance(classes, list) and len(classes) == 1):
        return ()
    entries = archive.record(classes[0], "a class of valuations").get("variables")
    variables: list[tuple[Record, int, int]] = []  # each with its first bit and its size
    end = 0
    for entry in entries if isinstance(entries, list) else ():
        variable = archive.record(entry, "a variable")
        if "padding" in variable:
            end += archive.count(variable, "padding")
            continue
        declared = archive.part(variable, "type")
        bits = archive.count(declared, "size", default="1" if _kind(variable) == "bool" else "64")
        plain = _kind(variable) in ("bool", "int", "uint") and not variable.get("is-optional")
        if not (plain and 0 < bits <= 64):
            return ()
        variables.append((variable, end, bits))
        end += bits
    spelled = sum(len(str(variable.get("name"))) + 3 for variable, _, _ in variables)
    if not variables or spelled * size > limit("FILE_BYTES"):
        return ()
    if end % 8:
        raise archive.damaged(f"a state's variables take {end:,} bits, which is not whole bytes")
    data = np.frombuffer(archive.sized(_VALUES, size * end // 8), np.uint8).reshape(size, -1)
    columns = []
    for variable, start, bits in variables:
        stored = np.zeros(size, np.uint64)
        for bit in range(bits):
            byte, shift = divmod(start + bit, 8)
            stored |= (data[:, byte] >> shift & 1).astype(np.uint64) << np.uint64(bit)
        values, codes = np.unique(stored, return_inverse=True)
        words = _words(archive, variable, bits, values.tolist())
        columns.append(Coded([f"{variable.get('name')}={word}" for word in words], codes).listed())
    return tuple(map(",".join, zip(*columns, strict=True)))


def _kind(variable: Record) -> object:
    declared = variable.get("type")
    return declared.get("type") if isinstance(declared, dict) else None


def _words(archive: Archive, variable: Record, bits: int, stored: list[int]) -> list[str]:
    if _kind(variable) == "bool":
        return ["true" if value else "false" for value in stored]
    if _kind(variable) == "int":
        stored = [value - (value >> (bits - 1) << bits) for value in stored]
    word = str(variable.get("offset", "0"))
    offset = archive.text.count(word.removeprefix("-"), None, "a variable's offset")
    return [str(value - offset if word.startswith("-") else value + offset) for value in stored]
