"""Small pieces of MyST Markdown."""

import re
from collections.abc import Iterable, Sequence


def text(plain: str) -> str:
    """Text that Markdown shows as it is."""
    return re.sub(r"([\\`*_{}\[\]<>|$&~^#%])", r"\\\1", plain)


def raw(html: str) -> str:
    return f"```{{raw}} html\n{html}\n```"


def shell(command: str) -> str:
    return f"```text\n{command}\n```"


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["-"] * len(header), *rows]
    return "\n".join(f"|{'|'.join(line)}|" for line in lines)


def notebook_link(run: str, label: str) -> str:
    return f"{{doc}}`{label} </results/{run}/{run}>`"
