"""The claims as the book shows them. The chapters call these methods as ``claims.<name>``."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Sequence

from ..claims import VERDICTS
from . import markup
from .markup import text

Claim = dict[str, str]
_SIGNS = dict(zip(VERDICTS, "✓≈✗?", strict=True))


def _label(claim: Claim) -> str:
    plain = unicodedata.normalize(
        "NFKC", claim["item"].replace("*", " star ").replace("ϑ", "vartheta")
    )
    named = "".join(c if c.isascii() else f" {unicodedata.name(c).split()[-1]} " for c in plain)
    return "-".join(re.findall(r"[a-z0-9]+", f"claim {claim['paper']} {named}".lower()))


def _link(claim: Claim, label: str) -> str:
    return f"[{text(label)}](#{_label(claim)})"


def _sign(verdict: str) -> str:
    kind = f"verdict v{VERDICTS.index(verdict)}"
    return f'<span class="{kind}" title="{verdict}">{_SIGNS[verdict]}</span>'


class Verdicts:
    """Views of the computed claims."""

    def __init__(self, claims: Sequence[Claim]) -> None:
        self._claims = claims

    def _where(self, **wanted: str) -> list[Claim]:
        return [c for c in self._claims if all(c[key] == v for key, v in wanted.items())]

    def count(self, **wanted: str) -> int:
        return len(self._where(**wanted))

    def link(self, paper: str, item: str, label: str) -> str:
        """A link to one claim's evidence."""
        [claim] = self._where(paper=paper, item=item)
        return _link(claim, label)

    def of_run(self, run: str) -> str:
        """The verdicts that a run gives, on one line."""
        found = self._where(run=run)
        return "; ".join(
            f"{_sign(c['verdict'])} {_link(c, c['item'])}: {c['verdict']}" for c in found
        )

    def totals(self) -> str:
        papers = dict.fromkeys(claim["paper"] for claim in self._claims)
        rows = [
            [paper.title(), *(str(self.count(paper=paper, verdict=v)) for v in VERDICTS)]
            for paper in papers
        ]
        return markup.table(["Paper", *(f"{_sign(v)} {v}" for v in VERDICTS)], rows)

    def at_a_glance(self, paper: str) -> str:
        """One row for each table, figure, lemma, proposition and theorem."""
        rows, kinds = defaultdict(list), ["Table", "Figure", "Lemma", "Proposition", "Theorem"]
        for claim in self._where(paper=paper):
            name, _, part = claim["item"].partition(", ")
            if name.split()[0] in kinds:
                rows[name].append(
                    f"{_sign(claim['verdict'])}&nbsp;{_link(claim, part or claim['verdict'])}"
                )
        names = sorted(rows, key=lambda name: kinds.index(name.split()[0]))
        return markup.table(
            ["Item", "Verdicts"], ([name, " · ".join(rows[name])] for name in names)
        )

    def contradicted(self, paper: str) -> str:
        return self._corrections(paper, VERDICTS[2], "What we find")

    def slips(self, paper: str) -> str:
        return self._corrections(paper, VERDICTS[1], "Correction")

    def _corrections(self, paper: str, verdict: str, heading: str) -> str:
        links = defaultdict(list)
        for c in self._where(paper=paper, verdict=verdict):
            links[text(c["statement"]), text(c["correction"])].append(_link(c, c["item"]))
        rows = (["; ".join(items), *words] for words, items in links.items())
        return markup.table(["Where", "In the text we worked from", heading], rows)

    def evidence(self, paper: str) -> str:
        """Every claim in full."""
        blocks = []
        for c in self._where(paper=paper):
            source = markup.notebook_link(c["run"], "Computation")
            title = f"{_sign(c['verdict'])} **{text(c['item'])}: {c['verdict']}.**"
            lines = [
                f"{title} {text(c['statement'])}",
                f"*Evidence.* {text(c['evidence'])} {source}.",
            ]
            if "correction" in c:
                lines.append(
                    f"*Corrected.* {text(c['correction'])} {text(c['correction_evidence'])}"
                )
            blocks.append(f"({_label(c)})=\n" + "\\\n".join(lines))
            if c["verdict"] == VERDICTS[2]:
                blocks.append(markup.shell(c["rerun"]))
        return "\n\n".join(blocks)
