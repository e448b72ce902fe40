"""Filling the templates. Whatever is not markup of our own reaches the page as visible text."""

import base64
import hashlib
import re
from functools import cache
from importlib.resources import files
from math import log2

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from certify import notation
from certify.notation import printable
from certify.report.drawing import NAME
from certify.results import phrases


def shortened(text: str, most: int) -> str:
    """Printable, and cut in the middle, since long labels tend to differ at their ends."""
    text = printable(text if len(text) <= 2 * most else text[:most] + text[-most:])
    return (
        text if len(text) <= most else f"{text[: most // 2]}…{text[len(text) - (most - 1) // 2 :]}"
    )


def _label(text: str | None) -> Markup:
    """Set apart, so that it cannot pass for the page's words or turn their direction."""
    if text is None:
        return Markup("<i>terminal</i>")
    short, long = shortened(text, 40), shortened(text, 200)
    if short == long:
        return Markup("<bdi>{}</bdi>").format(short)
    return Markup('<bdi title="{}">{}</bdi>').format(long, short)


def _typeset(formula: object) -> Markup:
    """One of our own formulas, with its powers raised."""
    text = str(escape(shortened(str(formula), 200)))
    return Markup(re.sub(r"\^(\d+|\(1/\d+\))", r"<sup>\1</sup>", text))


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
        setting=phrases.setting,
        ties=phrases.ties,
        methods=phrases.methods,
        effect=phrases.EFFECTS.__getitem__,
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
