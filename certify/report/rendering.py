"""Filling the templates. Whatever is not markup of our own reaches the page as visible text."""

import base64
import hashlib
from collections.abc import Collection
from functools import cache
from importlib.resources import files
from math import log2

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from certify import notation
from certify.notation import printable, shortened
from certify.report.drawing import NAME
from certify.results import Result
from certify.results.archives import ArchiveCheck
from certify.results.blocks import Block, Formula, Label, Table, Text, summary
from certify.results.rendering import block_markup, markup
from certify.results.wording.common import measure
from certify.results.wording.sweeps import change

ON_A_PAGE = "`certify check --json` gives all of them, exactly."


def _text(text: Text) -> Markup:
    return Markup(markup(text))


def _label(text: str | None) -> Markup:
    return Markup("<i>terminal</i>") if text is None else _text(Label(text))


def _typeset(formula: object) -> Markup:
    return _text(Formula(formula))


def _block(block: Block) -> Markup:
    return Markup(block_markup(block, ON_A_PAGE))


def summarised(result: Result | ArchiveCheck, fuller: Collection[str] = ()) -> dict[str, object]:
    """A page's headline and opening: the summary, but for the tables that it has in full."""
    headline, *others = summary(result)
    blocks = [block for block in others if not (isinstance(block, Table) and block.name in fuller)]
    return {"headline": headline, "blocks": blocks}


def _visible(value: object) -> object:
    return printable(value) if type(value) is str else value


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=PackageLoader("certify.report"),
        autoescape=True,
        finalize=_visible,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters.update(
        label=_label,
        shortened=shortened,
        many=notation.many,
        text=_text,
        block=_block,
        change=change,
        measure=measure,
        typeset=_typeset,
        polynomial=notation.polynomial,
        decimal=notation.decimal,
        rational=notation.rational,
        discount=notation.discount,
        near_one=notation.near_one,
        amount=notation.count,
        log2=log2,
    )
    folder = files("certify.report") / "templates"
    script, style = ((folder / name).read_text("utf-8") for name in ("page.js", "page.css"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    environment.globals.update(
        script=Markup(script), script_digest=digest, style=Markup(style), node_name=NAME
    )
    return environment


def render(template: str, **context: object) -> str:
    return _environment().get_template(f"{template}.html").render(context)
