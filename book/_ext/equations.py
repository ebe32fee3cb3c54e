"""Put a letter before the book's equation numbers, to tell them from those of the papers."""

from typing import Any

from sphinx.application import Sphinx
from sphinx.config import Config

LETTER = "B"
OPENING = '<span class="eqno">('  # Sphinx has a setting for references, but none for the number


def letter_references(app: Sphinx, config: Config) -> None:
    config.math_eqref_format = f"({LETTER}{{number}})"


def letter_numbers(app: Sphinx, page: str, template: str, context: dict[str, Any], _: Any) -> None:
    if "body" in context:
        context["body"] = context["body"].replace(OPENING, OPENING + LETTER)


def setup(app: Sphinx) -> dict[str, bool]:
    app.connect("config-inited", letter_references)
    app.connect("html-page-context", letter_numbers)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
