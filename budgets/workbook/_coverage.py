"""The effective degrees of freedom and the coverage factor as formulas, by the rules of `budgets.gum`."""

import math
from collections import Counter
from collections.abc import Iterable

from budgets.gum import Pair
from budgets.gum.display import DISTRIBUTIONS
from budgets.workbook._formula import Formula, call, literal
from budgets.workbook._frame import Frame
from budgets.workbook._layout import INFINITE, RULES, Col
from budgets.workbook._sheets import TextFormula
from resources.language import _

__all__ = ["coverage_factor", "effective_dof"]

_MOST_DOF = "1E+7"  # beyond it Student's t is the normal distribution to seven digits


def effective_dof(frame: Frame) -> Formula:
    """Return Welch-Satterthwaite's formula, with each group of correlated rows as one component."""
    result = frame.result
    inverse, groups = frame.span(Col.INVERSE_DOF), frame.span(Col.GROUP)
    group_of = _write_groups(frame)
    shares, worst = dict.fromkeys(group_of.values(), 0.0), dict.fromkeys(group_of.values(), 0.0)
    for row in result.rows:
        group = group_of[row.symbol]
        shares[group] += row.share
        worst[group] = max(worst[group], 1 / row.dof if row.contribution else 0.0)
    for row in result.rows:
        line, group = frame.lines[row.symbol], group_of[row.symbol]
        dof, own, share = (f"{column}{line}" for column in (Col.DOF, Col.GROUP, Col.SHARE))
        counts = f"IF(AND(N({dof})>0,{Col.CONTRIBUTION}{line}<>0),1/{dof},0)"
        frame.hide(Col.INVERSE_DOF, line, Formula(counts, 1 / row.dof if row.contribution else 0.0))
        term = f"{share}^2*{Col.INVERSE_DOF}{line}"
        if result.pairs:
            term = f"{share}*SUMIF({groups},{own},{frame.span(Col.SHARE)})*SUMPRODUCT(MAX(({groups}={own})*{inverse}))"
        frame.hide(Col.DOF_TERM, line, Formula(term, row.share * shares[group] * worst[group]))
    total = f"SUM({frame.span(Col.DOF_TERM)})"
    text = f'IF({total}>1E-300,1/{total},"{INFINITE}")'
    if result.pairs:
        text = f"IF(SUM({frame.pair_span(Col.RELINKED)})*SUM({inverse})>0,NA(),{text})"
    return Formula(text, result.dof)


def _write_groups(frame: Frame) -> dict[str, int]:
    """Give each row the number of its group. A lone pair may form or part; a larger group must stay as it is."""
    result = frame.result
    links = _links(frame)
    could_be, as_it_is = _groups(frame, result.pairs), _groups(frame, links)
    sizes = Counter(could_be.values())
    for line, pair in enumerate(result.pairs, frame.pairs_line + 1):
        ends = ",".join(f"${Col.CONTRIBUTION}${frame.lines[symbol]}<>0" for symbol in (pair.first, pair.second))
        tied = "" if pair.from_readings else f",{Col.ESTIMATE}{line}<>0"
        frame.hide(Col.LINKS, line, Formula(f"IF(AND({ends}{tied}),1,0)", pair in links))
        if sizes[could_be[pair.first]] > 2:
            frame.hide(Col.RELINKED, line, Formula(f"ABS({Col.LINKS}{line}-{int(pair in links)})", 0))
    for symbol, group in as_it_is.items() if result.pairs else ():
        line = frame.lines[symbol]
        live = Formula(f"IF({frame.over_pairs(line, Col.LINKS)}>0,{could_be[symbol]},{line})", group)
        frame.hide(Col.GROUP, line, live if sizes[could_be[symbol]] == 2 else group)
    if max(sizes.values(), default=0) > 2:
        frame.notes.append(
            _(
                "Where three or more rows are correlated, only an import checks that changed coefficients are possible "
                "together, and finite degrees of freedom show #N/A when a correlation starts or ceases to act."
            )
        )
    return as_it_is


def _links(frame: Frame) -> set[Pair]:
    active = {row.symbol for row in frame.result.rows if row.contribution}
    return {
        pair for pair in frame.result.pairs if (pair.r or pair.from_readings) and {pair.first, pair.second} <= active
    }


def _groups(frame: Frame, pairs: Iterable[Pair]) -> dict[str, int]:
    group_of = {row.symbol: frame.lines[row.symbol] for row in frame.result.rows}
    for pair in pairs:
        kept, merged = sorted((group_of[pair.first], group_of[pair.second]))
        if kept != merged:
            group_of = {symbol: kept if group == merged else group for symbol, group in group_of.items()}
    return group_of


def coverage_factor(frame: Frame) -> tuple[Formula | float, TextFormula | str]:
    """Return k and the remark beside it."""
    result, rule = frame.result, frame.result.budget.coverage
    if not isinstance(rule, str):
        return result.k, ""
    if rule == "exact":
        return result.k, _("fixed at export; import to update")
    p, dof = frame.total("probability"), f"${Col.DOF}${frame.result_line}"
    if rule == "student-t":
        return Formula(_student(p, dof), result.k), ""
    given = f"ISNUMBER({p})"
    normal = f"IF({given},NORMSINV((1+{p})/2),2)"
    shaped = f"IF({given},{p},0.95)"
    first, second = _largest_rectangles(frame)
    rectangle = f"{shaped}*SQRT(3)"
    trapezoid = _trapezoid(frame, shaped, first, second) if rule != "rectangular" else ""
    if rule != "auto":
        needed, factor = (first, rectangle) if rule == "rectangular" else (second, trapezoid)
        return Formula(f"IF({frame.total('u')}=0,{normal},IF({needed.text}>0,{factor},NA()))", result.k), ""
    choices = ("normal", "rectangular", "trapezoid", "student-t")
    both = f"({first.text}+{second.text})"
    few = f"AND(ISNUMBER({dof}),OR(MAX({frame.span(Col.INVERSE_DOF)})>1/9,N({p})>0.9545))"
    test = (
        f"IF(ISERROR({dof}),NA(),IF(AND(ISNUMBER({dof}),N({dof})<9-1E-9),4,"
        f"IF(1-{first.text}<=0.09*{first.text},2,IF(AND({second.text}>0,1-{both}<=0.09*{both}),3,IF({few},4,1)))))"
    )
    index = choices.index(result.coverage.rule)
    choice = frame.working_cell(_("Rule that applies (EA-4/02)"), Formula(test, index + 1)).text
    student = _student(f"IF({given},{p},0.9545)", dof)
    names = [_(RULES[name]) if name in RULES else _("normal") for name in choices]
    return (
        Formula(f"CHOOSE({choice},{normal},{rectangle},{trapezoid},{student})", result.k),
        TextFormula(f"CHOOSE({choice},{','.join(map(literal, names))})", names[index]),
    )


def _student(p: str, dof: str) -> str:
    finite = f"AND(N({dof})>0,N({dof})<{_MOST_DOF})"
    return f"IF(ISERROR({dof}),NA(),IF({finite},TINV(1-{p},MAX(1,INT({dof}*(1+1E-9)))),NORMSINV((1+{p})/2)))"


def _largest_rectangles(frame: Frame) -> tuple[Formula, Formula]:
    """Return the two largest shares among the uncorrelated rectangular rows."""
    linked = {symbol for pair in _links(frame) for symbol in (pair.first, pair.second)}
    shares = [0.0, 0.0]
    for row in frame.result.rows:
        line = frame.lines[row.symbol]
        test = f"{Col.DISTRIBUTION}{line}={literal(_(DISTRIBUTIONS['rectangular']))}"
        if frame.result.pairs:
            test = f"AND({test},{frame.over_pairs(line, Col.LINKS)}=0)"
        shares.append(row.share if row.distribution == "rectangular" and row.symbol not in linked else 0.0)
        frame.hide(Col.RECTANGLE, line, Formula(f"IF({test},{Col.SHARE}{line},0)", shares[-1]))
    shares.sort(reverse=True)
    span = frame.span(Col.RECTANGLE)
    second = Formula(f"IF(COUNT({span})>1,LARGE({span},2),0)", shares[1])
    return (
        frame.working_cell(_("Largest rectangular share"), Formula(f"MAX({span})", shares[0])),
        frame.working_cell(_("Second largest rectangular share"), second),
    )


def _trapezoid(frame: Frame, p: str, first: Formula, second: Formula) -> str:
    """EA-4/02, S10.13."""
    wide, narrow = (call("SQRT", math.sqrt, share) for share in (first, second))
    ratio = (wide - narrow) / (wide + narrow)
    formula = Formula(f"IF({first.text}>0,{ratio.text},1)", ratio.value if first.value else 1)
    beta = frame.working_cell(_("Edge parameter β of the trapezoid"), formula).text
    return f"IF({beta}>{p}/(2-{p}),{p}*(1+{beta})/2,1-SQRT((1-{p})*(1-{beta}^2)))/SQRT((1+{beta}^2)/6)"
