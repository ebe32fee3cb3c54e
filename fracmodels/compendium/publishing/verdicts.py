"""The claims as the book shows them. The chapters call these methods as ``claims.<name>``."""

import html
from collections.abc import Iterable, Mapping, Sequence

from ..claims import DIFFERS, EQUAL, MATH, SOLVED, VERDICTS, Claim, label, side_by_side
from . import markup
from .markup import text

REPRODUCED, CORRECTED, CONTRADICTED, NOT_CHECKABLE = VERDICTS
_SIGNS = dict(zip(VERDICTS, "✓≈✗?", strict=True))
_BOX_STYLES = dict(zip(VERDICTS, ("tip", "note", "warning", "seealso"), strict=True))
_BASES = {
    "proof": "proof",
    "identity": "formula compared",
    "counterexample": "counterexample",
    "computation": "computation",
    "trial": "trial only, not proved",
    "none": "no test",
}


def _sentence(words: str) -> str:
    """Text as it is, but for the formulas between dollar signs."""
    pieces = MATH.split(words)
    pieces[::2] = map(text, pieces[::2])
    for place in range(1, len(pieces), 2):  # a bar would end a table's cell
        formula = pieces[place].replace(r"\|", r"\Vert ").replace("|", r"\vert ")
        pieces[place] = f"${formula.strip()}$"
    return "".join(pieces)


def _link(claim: Claim, words: str = "") -> str:
    return f"[{text(words or claim['item'])}](#{label(claim)})"


def _sign(verdict: str) -> str:
    kind = f"verdict v{VERDICTS.index(verdict)}"
    return f'<span class="{kind}" title="{verdict}">{_SIGNS[verdict]}</span>'


def _gravest(claims: Iterable[Claim]) -> str:
    """The verdict on a result that has these parts."""
    order = (CONTRADICTED, CORRECTED, REPRODUCED, NOT_CHECKABLE)
    return min((claim["verdict"] for claim in claims), key=order.index)


def _basis(claim: Claim) -> str:
    if claim["basis"] == "proof" and "correction" in claim:
        return "refuted; the correction is proved"
    if claim.get("correction_basis") == "trial":
        return f"{_BASES[claim['basis']]}; the correction is tried, not proved"
    return _BASES[claim["basis"]]


def _lines(claims: Iterable[Claim], corrections: bool = True) -> list[str]:
    """Each claim, and what holds if it does not. Claims that read the same share a line."""
    links: dict[tuple[str, str], list[str]] = {}
    for claim in claims:
        words = _sentence(claim["statement"])
        if corrections and "correction" in claim:
            lead = "Instead" if claim["verdict"] == CONTRADICTED else "Corrected"
            words += f" **{lead}:** {_sentence(claim['correction'])}"
        links.setdefault((claim["verdict"], words), []).append(_link(claim))
    return [f"{_sign(v)} {'; '.join(items)}. {words}" for (v, words), items in links.items()]


def _bullets(claims: Iterable[Claim]) -> str:
    return "\n".join(f"- {line}" for line in _lines(claims))


def _formulas(claim: Claim) -> str:
    """The printed formula beside the corrected one, or else beside the derived one."""
    if "printed" not in claim:
        return ""
    return side_by_side(claim, "printed", "corrected" if "corrected" in claim else "derived")


class Verdicts:
    """Views of the computed claims. Keywords such as ``paper=`` select by a field's value."""

    def __init__(self, claims: Sequence[Claim]) -> None:
        self._claims = claims

    def _where(self, **wanted: str) -> list[Claim]:
        return [c for c in self._claims if all(c.get(key) == v for key, v in wanted.items())]

    def _groups(self, field: str, paper: str = "", verdict: str = "") -> list[list[Claim]]:
        """The claims of each main result or cause, if `verdict` is the gravest among them."""
        groups: dict[tuple[str, str], list[Claim]] = {}
        for claim in self._claims:
            if claim.get(field) and paper in ("", claim["paper"]):
                groups.setdefault((claim["paper"], claim[field]), []).append(claim)
        return [parts for parts in groups.values() if verdict in ("", _gravest(parts))]

    def papers(self) -> list[str]:
        return list(dict.fromkeys(claim["paper"] for claim in self._claims))

    def count(self, **wanted: str) -> int:
        """The number of claims."""
        return len(self._where(**wanted))

    def count_main(self, paper: str = "", verdict: str = "") -> int:
        """The number of main results. Each has the gravest verdict of its parts."""
        return len(self._groups("main", paper, verdict))

    def count_causes(self, paper: str = "", verdict: str = "") -> int:
        """The number of causes. Each has the gravest verdict of the claims that follow from it."""
        return len(self._groups("cause", paper, verdict))

    def link(self, paper: str, item: str, label: str) -> str:
        """A link to one claim's evidence."""
        found = self._where(paper=paper, item=item)
        if not found:
            raise ValueError(f"{paper} has no claim {item!r}")
        return _link(found[0], label)

    def of_run(self, run: str) -> str:
        """The verdicts that a run gives, on one line."""
        found = self._where(run=run)
        return "; ".join(f"{_sign(c['verdict'])} {_link(c)}: {c['verdict']}" for c in found)

    def box(self, paper: str, name: str, statement: str = "") -> str:
        """A main result, or one item, in a box with its verdict. `statement` is MyST."""
        parts = self._where(paper=paper, main=name) or self._where(paper=paper, item=name)
        if not parts:
            raise ValueError(f"{paper} has no main result or claim {name!r}")
        verdict = _gravest(parts)
        blocks = [f"**The paper says.** {statement}"] if statement else []
        blocks.append(f"**Verdict: {verdict}.**")
        blocks.append(_bullets(parts))
        options = f":class: {_BOX_STYLES[verdict]} theorem-box"
        return markup.fenced(f"{{admonition}} {_sentence(name)}", "\n\n".join([options, *blocks]))

    def headline(self) -> str:
        """For each paper, its main results by verdict and the number of causes."""
        papers = self.papers()
        rows = {}
        for verdict in VERDICTS:
            if self.count_main(verdict=verdict):
                rows[f"{_sign(verdict)} {verdict}"] = [self.count_main(p, verdict) for p in papers]
        rows["Causes of the contradictions"] = [self.count_causes(p, CONTRADICTED) for p in papers]
        rows["Other slips"] = [self.count_causes(p, CORRECTED) for p in papers]
        return self._by_paper("Main results", rows)

    def totals(self) -> str:
        """For each paper, the number of claims by verdict."""
        rows = {
            f"{_sign(v)} {v}": [self.count(paper=paper, verdict=v) for paper in self.papers()]
            for v in VERDICTS
        }
        return self._by_paper("Claims", rows)

    def _by_paper(self, heading: str, rows: Mapping[str, Sequence[int]]) -> str:
        """A table of counts, with a column for each paper."""
        header = [heading, *(text(paper.title()) for paper in self.papers())]
        return markup.table(header, ([name, *map(str, counts)] for name, counts in rows.items()))

    def main_results(self, paper: str) -> str:
        """One row for each main result, with the claims that it is made of."""
        rows = (
            [
                f"{_sign(_gravest(parts))} **{_sentence(parts[0]['main'])}**",
                "<br>".join(_lines(parts, corrections=False)),
            ]
            for parts in self._groups("main", paper)
        )
        return markup.table(["Main result", "What the paper says"], rows)

    def at_a_glance(self, paper: str) -> str:
        """One row for each claim."""
        rows = (
            [f"{_sign(c['verdict'])} {_link(c)}", _sentence(c["statement"]), _basis(c)]
            for c in self._where(paper=paper)
        )
        return markup.table(["Item", "What the paper says", "Basis"], rows)

    def contradicted(self, paper: str) -> str:
        """Each cause of a contradiction, with all that follows from it."""
        return self._causes(paper, CONTRADICTED) or "Nothing is contradicted."

    def slips(self, paper: str) -> str:
        """The causes that leave the paper's points standing, in a fold."""
        count = self.count_causes(paper, CORRECTED)
        if not count:
            return ""
        title = f"Slips that leave the paper's points standing ({count})"
        return markup.fenced(f"{{dropdown}} {title}", self._causes(paper, CORRECTED))

    def _because(self, claim: Claim) -> str:
        """The description of a claim's cause, which one of the claims that share it gives."""
        sharing = self._where(paper=claim["paper"], cause=claim["cause"])
        return _sentence(next((other["because"] for other in sharing if "because" in other), ""))

    def _causes(self, paper: str, verdict: str) -> str:
        blocks = []
        for parts in self._groups("cause", paper, verdict):
            blocks.append(f"**{_sentence(parts[0]['cause'])}.** {self._because(parts[0])}")
            if formulas := next(filter(None, map(_formulas, parts)), ""):
                blocks.append(markup.raw(formulas))
            blocks.append(_bullets(parts))
        return "\n\n".join(blocks)

    def evidence(self, paper: str, level: int = 2) -> str:
        """Every claim in full, under a heading of this level for each verdict."""
        blocks = []
        for verdict in (CONTRADICTED, CORRECTED, NOT_CHECKABLE, REPRODUCED):
            if found := self._where(paper=paper, verdict=verdict):
                blocks.append(f"{'#' * level} {verdict.capitalize()}")
                blocks += [_in_full(claim, self._because(claim)) for claim in found]
        return "\n\n".join(blocks)


def _in_full(claim: Claim, because: str) -> str:
    """A claim and its grounds. Only those of a contradiction are not folded away."""
    title = f"{_sign(claim['verdict'])} **{text(claim['item'])}.**"
    statement = f"({label(claim)})=\n{title} {_sentence(claim['statement'])}"
    if claim["verdict"] == CONTRADICTED:
        return f"{statement}\n\n{_grounds(claim, because)}"
    summary = "Correction and evidence" if claim["verdict"] == CORRECTED else "Evidence"
    return f"{statement}\n\n{markup.fold(summary, _grounds(claim, because))}"


def _grounds(claim: Claim, because: str) -> str:
    blocks, formulas = [], _formulas(claim)
    # Of a formula that is right, or stands beside its repair, the sentence would add nothing.
    if not formulas or claim["evidence"] not in (EQUAL, SOLVED, f"{DIFFERS}."):
        blocks.append(_sentence(claim["evidence"]))
    if formulas:
        blocks.append(markup.raw(formulas))
    if "correction" in claim:
        blocks.append(f"*What holds.* {_sentence(claim['correction'])}")
        further = claim["correction_evidence"].removeprefix(claim["evidence"])
        if further not in claim["evidence"] and claim["correction_basis"] != "identity":
            blocks[-1] += f" {_sentence(further.strip())}"
    if claim["cause"]:
        blocks.append(f"*Cause.* {_sentence(claim['cause'])}. {because}")
    if "remark" in claim:
        blocks.append(f"*Remark.* {_sentence(claim['remark'])}")
    if claim["verdict"] == CONTRADICTED:
        blocks.append(markup.shell(claim["rerun"]))

    cell = html.escape(f"results/{claim['run']}/{claim['run']}.html#{label(claim)}")
    facts = [text(claim["source"]), f"basis: {_basis(claim)}"]
    if claim.get("controls"):
        facts.append(f"wrong inputs rejected: {claim['controls_failed']} of {claim['controls']}")
    facts.append(f'<a href="{cell}">its cell</a>')
    return "\n\n".join([*blocks, markup.fenced("{div} run-source", " · ".join(facts))])
