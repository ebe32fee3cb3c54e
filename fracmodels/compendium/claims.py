"""Ways to test a paper's statement, and the verdict that follows."""

import html
import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import sympy as sp
from IPython.display import HTML
from numpy.typing import ArrayLike

from .formulas import Probe, as_matrix, misprints, typeset
from .runs.catalogue import Run

VERDICTS = ("reproduced", "reproduced with a correction", "contradicted", "not checkable")
#: What a finding can rest on. Findings joined by ``&`` rest on the first of these among them.
BASES = ("trial", "proof", "counterexample", "computation", "identity", "none")
#: A formula in a sentence.
MATH = re.compile(r"\$([^$\s](?:[^$]*[^$\s])?)\$(?!\d)")
EQUAL = "It equals what SymPy derives from the model."
DIFFERS = "It differs from what SymPy derives from the model"
SOLVED = "It solves the model's equations."
PROVED = "Proved by z3, and cross-checked on "
TRIED = ", and the conclusion holds in each (evidence, not proof)."
_SIDES = {"printed": "Printed", "derived": "From the model", "corrected": "Corrected"}
_NUMBERED = re.compile(r"(Figure|Table|Lemma|Proposition|Theorem|Remark|Example) \d+(\.\d+)*")

Claim = dict[str, Any]


@dataclass(frozen=True)
class Finding:
    """What a computation says of a statement. `holds` is None where it cannot say."""

    holds: Any
    evidence: str
    rerun: str = ""  # a command that shows the counterexample
    basis: str = "computation"
    formulas: tuple[tuple[str, str], ...] = ()  # LaTeX: as typed, and as derived
    controls: tuple[Callable[[], "Finding"], ...] = ()  # the same check, where it ought to fail
    cases: int = 0  # how many of a trial's cases met the hypothesis

    def __and__(self, other: "Finding") -> "Finding":
        failed = [f for f in (self, other) if f.holds is not None and not f.holds]
        deciding = failed or [self, other]
        evidence = " ".join(dict.fromkeys(f.evidence for f in deciding))
        return Finding(
            False if failed else self.holds and other.holds,
            evidence.replace(f" cases. {PROVED}", " + "),  # one sentence for a proof in parts
            failed[0].rerun if failed else "",
            min((f.basis for f in deciding), key=BASES.index),
            tuple(pair for f in deciding for pair in f.formulas),
            self.controls + other.controls,
            self.cases + other.cases,
        )

    def control(self, *checks: Callable[[], "Finding"]) -> "Finding":
        """Add controls: this check on a wrong value, or on a run that ought to fail."""
        return replace(self, controls=self.controls + checks)


def numbers(values: ArrayLike, digits: int = 4) -> str:
    """One number or a tuple, real or complex, for a sentence."""
    items = [
        f"{v.real + 0.0:.{digits}g}" + (f"{v.imag:+.{digits}g}i" if v.imag else "")
        for v in np.ravel(values).astype(complex)
    ]
    text = items[0] if len(items) == 1 else f"({', '.join(items)})"
    return re.sub(r"(?<!e)-", "−", text)


def _place(index: int, matrix: sp.Matrix) -> str:
    row, column = divmod(index, matrix.cols)
    return f"entry ({row + 1}, {column + 1})" if matrix.cols > 1 else f"entry {row + 1}"


def same(
    printed: Any,
    derived: Any,
    at: Mapping[Any, float] | None = None,
    *,
    where: Mapping[Any, Any] | None = None,
    name: str = "",
    tex: Mapping[str, str] | None = None,
) -> Finding:
    """Whether a printed formula, list or matrix equals the one derived from the Model.

    Both are evaluated to 50 digits at seeded random positive points. If they differ and `at` gives
    a value for every symbol, the evidence shows the entry that differs most there. `where` is
    substituted in both, but not in what is typeset. `name` is the LaTeX of the left-hand side, and
    `tex` that of symbols. The controls are misprints of each entry.
    """
    left, right = as_matrix(printed), as_matrix(derived)
    if left.shape != right.shape:
        raise ValueError(
            f"the shapes {left.shape} and {right.shape} differ: compare like with like"
        )
    probe = Probe([*left, *right], where)
    lead = f"{name} = " if name else ""
    formulas = ((lead + typeset(left, tex), lead + typeset(right, tex)),)
    wrong = [i for i in range(len(left)) if probe.differ(left[i], right[i])]

    def with_entry(index: int, altered: sp.Expr) -> Finding:
        return Finding(not probe.differ(altered, right[index]), "")

    if not wrong:
        controls = tuple(
            partial(with_entry, i, altered)
            for i, formula in enumerate(left)
            for altered in misprints(formula)
            if probe.differ(altered, formula)
        )
        return Finding(True, EQUAL, "", "identity", formulas, controls)

    evidence = DIFFERS
    if len(wrong) > 1:
        evidence += f", in {len(wrong)} of {len(left)} entries"
    elif len(left) > 1:
        evidence += f", in {_place(wrong[0], left)}"
    if at is not None:
        values = {sp.Symbol(str(symbol)): value for symbol, value in at.items()}
        both = [side.xreplace(where or {}).xreplace(values) for side in (left, right)]
        worst = max(wrong, key=lambda i: abs(complex(both[0][i] - both[1][i])))
        typed, true = (numbers(complex(side[worst])) for side in both)
        which = _place(worst, left) if len(left) > 1 else "it"
        evidence += f". In the example {which} is {typed} as printed and {true} as derived"
    return Finding(False, evidence + ".", "", "identity", formulas)


def solves(
    printed: Mapping[sp.Symbol, Any], equations: Any, *, tex: Mapping[str, str] | None = None
) -> Finding:
    """Whether printed values, such as an equilibrium or a threshold, make `equations` zero."""
    rows = list(as_matrix(equations))
    point = {symbol: sp.S(value) for symbol, value in printed.items()}

    def check(values: Mapping[sp.Symbol, sp.Expr]) -> Finding:
        probe = Probe(rows, values)
        if any(probe.differ(row, sp.S.Zero) for row in rows):
            return Finding(False, "It does not solve the model's equations.", basis="identity")
        return Finding(True, SOLVED, basis="identity")

    probe = Probe(list(point.values()), None)
    controls = tuple(
        partial(check, point | {symbol: altered})
        for symbol, value in point.items()
        if any(row.has(symbol) for row in rows)
        for altered in misprints(value)
        if not altered.is_zero and probe.differ(altered, value)  # 0 may be another equilibrium
    )
    typed = f"{typeset(list(point), tex)} = {typeset(list(point.values()), tex)}"
    formulas = ((typed, f"{typeset(rows, tex)} = 0"),)
    return replace(check(point), formulas=formulas, controls=controls)


def near(printed: str, computed: ArrayLike) -> Finding:
    """Whether printed numbers, given as text, are right to one unit of their last digit."""
    texts, values = re.findall(r"-?[\d.]+", printed.replace("−", "-")), np.ravel(computed)
    units = [10.0 ** -len(text.partition(".")[2]) if text != "0" else 1e-12 for text in texts]
    typed = np.array(texts, float)

    def check(candidate: np.ndarray) -> Finding:
        holds = candidate.size == values.size and (abs(candidate - values) <= units).all()
        return Finding(holds, f"We compute {numbers(values, 5) if values.size else 'none'}.")

    last_digit_wrong = typed + 3 * np.diag(units)
    return check(typed).control(*(partial(check, row) for row in last_digit_wrong))


def trial(
    cases: Sequence[Any], hypothesis: Callable[[Any], Any], conclusion: Callable[[Any], Any]
) -> Finding:
    """Try a theorem on cases. The first that fails gives its `command()` as the counterexample."""
    met = [case for case in cases if hypothesis(case)]
    failed = [case for case in met if not conclusion(case)]
    count = f"{len(met)} of {len(cases)} cases meet the hypothesis"
    if not met:
        return Finding(None, f"{count}, so nothing was tested.", basis="none")
    if failed:
        evidence = f"{count}; the conclusion fails in {len(failed)}."
        rerun = failed[0].command() if hasattr(failed[0], "command") else ""
        return Finding(False, evidence, rerun, "counterexample")
    return Finding(True, count + TRIED, basis="trial", cases=len(met))


def counterexample(
    case: Any, hypotheses: Mapping[str, Any], conclusion: Any, shows: str = "", *, called: str = ""
) -> Finding:
    """One `evidence.Case` against a theorem.

    `hypotheses` names each hypothesis and standing assumption, with its truth in this case;
    `conclusion` is the truth of the conclusion, and `shows` says what happens. `called` describes
    the case, in place of a list of all its values.
    """
    unmet = [name for name, met in hypotheses.items() if not met]
    if unmet:
        raise ValueError(f"this is no counterexample: it does not meet {'; '.join(unmet)}")
    values = {name: value for name, value in case.changes.items() if isinstance(value, float | int)}
    values = dict(case.model.params) | values
    typed = ", ".join(f"{name} = {numbers(value, 6)}" for name, value in values.items())
    outcome = "The conclusion holds there." if conclusion else "The conclusion fails there."
    met = "; ".join(hypotheses)
    evidence = f"Take {called or typed}. We check that this meets: {met}. {outcome} {shows}"
    if conclusion:  # one case proves nothing
        return Finding(None, evidence.strip(), basis="none")
    return Finding(False, evidence.strip(), case.command(), "counterexample")


def judge(finding: Finding, correction: tuple[str, Finding] | None, slip: bool) -> dict[str, str]:
    """The verdict and its grounds. A correction counts only if its own test holds."""
    result = {"verdict": VERDICTS[3], "evidence": finding.evidence}
    if finding.holds is None:
        return result
    if finding.holds:
        return result | {"verdict": VERDICTS[0]}
    result |= {"verdict": VERDICTS[2], "rerun": finding.rerun}
    if correction is not None and correction[1].holds:
        result |= {"correction": correction[0], "correction_evidence": correction[1].evidence}
        result["verdict"] = VERDICTS[1 if slip else 2]
    return result


def entry(
    run: Run,
    item: str,
    statement: str,
    finding: Finding,
    *,
    slip: tuple[str, Finding] | None = None,
    instead: tuple[str, Finding] | None = None,
    source: str = "",
    cause: str = "",
    because: str = "",
    main: str = "",
    remark: str = "",
) -> Claim:
    """One entry of claims.json. Sentences may hold LaTeX between dollar signs.

    Parameters
    ----------
    slip, instead : (sentence, Finding)
        Should the statement fail: a repair that keeps the paper's point, or what holds instead.
    source : str
        Where the paper says it. An item such as "Theorem 3, (i)" is its own source.
    cause, because : str
        Should it fail: the name of the one slip that it follows from. One of the claims that share
        a cause describes it, in `because`.
    main : str
        The name of the paper's main result of which this is a part, if any.
    remark : str
        The other reading of the passage, or what our text lacks.
    """
    correction = slip or instead
    claim: Claim = {"paper": run.group, "item": item, "statement": statement}
    claim |= judge(finding, correction, slip is not None) | {"run": run.name}
    if claim.get("rerun") == "":
        claim["rerun"] = run.command()
    numbered = _NUMBERED.match(item)
    claim["source"] = source or (numbered[0] if numbered else "")
    claim["basis"] = "none" if finding.holds is None else finding.basis
    claim["cause"] = cause if claim["verdict"] in VERDICTS[1:3] else ""
    optional = {"main": main, "remark": remark, "because": because if claim["cause"] else ""}
    claim |= {key: text for key, text in optional.items() if text}
    if finding.formulas:
        claim["printed"], claim["derived"] = map(list, zip(*finding.formulas, strict=True))

    passed = finding
    if correction and "correction" in claim:
        passed = correction[1]
        claim["correction_basis"] = passed.basis
        if (finding.basis, passed.basis) == ("counterexample", "proof"):
            claim["basis"] = "proof"
        if passed.formulas:
            claim["corrected"] = [typed for typed, _ in passed.formulas]
    if passed.holds:
        claim["controls"] = len(passed.controls)
        claim["controls_failed"] = sum(not check().holds for check in passed.controls)
    return claim


def label(claim: Mapping[str, Any]) -> str:
    """The claim's anchor, in its notebook and on its evidence page."""
    plain = unicodedata.normalize(
        "NFKC", claim["item"].replace("*", " star ").replace("ϑ", "vartheta")
    )
    named = "".join(c if c.isascii() else f" {unicodedata.name(c).split()[-1]} " for c in plain)
    return "-".join(re.findall(r"[a-z0-9]+", f"claim {claim['paper']} {named}".lower()))


def _html(sentence: str) -> str:
    return MATH.sub(r'<span class="math">\\(\1\\)</span>', html.escape(sentence))


def side_by_side(claim: Mapping[str, Any], *sides: str) -> str:
    """HTML that typesets these of a claim's formulas: printed, derived or corrected."""
    columns = ""
    for side in sides:
        if side in claim:
            rows = (rf'<div class="math">\[{html.escape(row)}\]</div>' for row in claim[side])
            style = "max-width: 100%; overflow-x: auto"
            columns += f'<div style="{style}"><small>{_SIDES[side]}</small>{"".join(rows)}</div>'
    return f'<div style="display: flex; flex-wrap: wrap; gap: 0 3em">{columns}</div>'


def shown(claim: Mapping[str, Any]) -> HTML:
    """An entry as a notebook displays it."""
    title = html.escape(f"{claim['item']}: {claim['verdict']}.")
    blocks = [f"<p><b>{title}</b> {_html(claim['statement'])}</p>"]
    blocks.append(f"<p>{_html(claim['evidence'])}</p>")
    blocks.append(side_by_side(claim, "printed", "derived", "corrected"))
    sentences = [claim.get("remark", "")]
    if "correction" in claim:
        sentences.append(f"Corrected: {claim['correction']}")
        if claim["correction_basis"] != "identity":  # that sentence would seem to mean the misprint
            sentences[-1] += f" {claim['correction_evidence']}"
    blocks += [f"<p>{_html(sentence)}</p>" for sentence in sentences if sentence]
    if claim["verdict"] == "contradicted":
        blocks.append(f"<p><code>{html.escape(claim['rerun'])}</code></p>")
    return HTML(f'<div class="claim" id="{label(claim)}">{"".join(blocks)}</div>')


def incomplete(claims: Sequence[Claim]) -> list[str]:
    """What keeps these claims out of a book: no source, no cause, or a check that cannot fail."""
    found = []
    descriptions: dict[tuple[str, str], set[str]] = {}
    for claim in claims:
        name = f"{claim['paper']}, {claim['item']} (run {claim['run']})"
        if not claim.get("source"):
            found.append(f"{name}: say where the paper states it, with source=.")
        if claim.get("cause"):
            given = descriptions.setdefault((claim["paper"], claim["cause"]), set())
            if "because" in claim:
                given.add(claim["because"])
        elif claim["verdict"] in VERDICTS[1:3]:
            found.append(f"{name}: name the slip that it follows from, with cause=.")
        if claim.get("controls_failed") != claim.get("controls"):
            found.append(f"{name}: its check passes a control that it ought to fail.")
    for (paper, cause), given in descriptions.items():
        if len(given) > 1:
            found.append(
                f"{paper}: the cause {cause!r} has several descriptions; keep one because=."
            )
    return found


def surprises(claims: Sequence[Mapping[str, Any]], expected: Mapping[str, Any]) -> list[str]:
    """Where the computed verdicts depart from those recorded in verdicts.yml."""
    left = {(paper, item): v for paper, items in expected.items() for item, v in items.items()}
    found = []
    for claim in claims:
        name = f"{claim['paper']}, {claim['item']} (run {claim['run']})"
        wanted = left.pop((claim["paper"], claim["item"]), "none")
        if claim["verdict"] != wanted:
            found.append(
                f"{name}: expected {wanted}, computed {claim['verdict']}. {claim['evidence']}"
            )
        elif wanted == VERDICTS[2] and "correction" not in claim:
            found.append(f"{name}: its corrected statement is missing or does not hold.")
    return found + [f"{paper}, {item}: expected, but no run tests it." for paper, item in left]
