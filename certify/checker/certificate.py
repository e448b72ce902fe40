"""A certificate's header: its version, its kind with that kind's variants, and its model."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from . import model_format_1, model_format_2
from .claims import Claim
from .errors import Rejected, brief, require
from .model import Model
from .reading import Lines, Record, ascends, fields, index, items


def _ignore_progress(pairs: int, total: int) -> None:
    pass


@dataclass(frozen=True)
class Options:
    engine: str = "auto"
    budget: int = 0  # raises the limit on pairs of walks
    advance: Callable[[int, int], None] = _ignore_progress


@dataclass(frozen=True)
class Certificate:
    """What the rules of a kind start from. Of `header`, their own keys are still unverified."""

    version: int
    kind: str
    variants: tuple[str, ...]
    model: Model
    header: Record
    lines: Lines  # those after the header
    options: Options


@dataclass(frozen=True)
class Kind:
    """A kind of certificate. `check` reads every line up to and including the conclusion."""

    check: Callable[[Certificate], Claim]
    keys: tuple[str, ...]  # of the header, beyond those that every kind has
    versions: tuple[int, ...] = (2,)
    variants: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # the keys each adds


def read_header(lines: Lines, options: Options, kinds: Mapping[str, Kind]) -> Certificate:
    header = lines.next()
    require(header.get("format") == "hpi-certificate", "format", "this is no certificate")
    version = index(header.get("version"), "version")
    name = header.get("kind")
    if not isinstance(name, str) or name not in kinds or version not in kinds[name].versions:
        raise Rejected("format", f"this checker knows no {brief(name)} of version {version}")
    kind = kinds[name]
    keys = ("format", "version", "kind", "model", *kind.keys)
    if version == 1:
        fields(header, *keys)
        return Certificate(
            1, name, (), model_format_1.read(header["model"]), header, lines, options
        )
    variants = _read_variants(header.get("variants", []), kind)
    added = [key for variant in variants for key in kind.variants[variant]]
    fields(header, *keys, "variants", *added)
    model = model_format_2.read(header["model"])
    return Certificate(2, name, variants, model, header, lines, options)


def _read_variants(value: object, kind: Kind) -> tuple[str, ...]:
    names = items(value, "variants")
    for name in names:
        if not isinstance(name, str) or name not in kind.variants:
            raise Rejected("format", f"this checker knows no variant {brief(name)} of this kind")
    require(ascends(names), "format", "the variants must ascend")
    return tuple(names)
