"""What every check returns, and the helpers that build it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from adlib._arguments import PerArc, margins
from adlib._display import table_html
from adlib.network import Arc, Floats, Mask, Network
from adlib.reference import Optimum

if TYPE_CHECKING:
    import pandas as pd

TOLERANCE = 1e-5
"""How far two sides may differ: as it stands for prices, and times their size for totals."""

_MOST_ARCS_NAMED = 3


@dataclass(frozen=True, eq=False, repr=False)
class Check:
    """One quantity, computed both by a result of the book and by a reference solver.

    Every function in :mod:`adlib.checks` returns one. Read its ``verdict`` first, and then its
    ``explanation``.

    Attributes
    ----------
    quantity : str
        What the two sides measure.
    labels : sequence of str
        What each entry belongs to, such as an arc.
    formula : array
        The side that the result gives.
    reference : array
        The side that the solver finds.
    unmet : sequence of str
        The parts of the hypothesis that are not met, in words.
    broken : sequence of str
        Further claims of the result, such as a sign, that should have held here and did not.
    tolerance : float
        The largest difference that counts as agreement.

    Examples
    --------
    These ads close an arc, which the price formula does not allow for.

    >>> check = adlib.checks.resistance_prices(adlib.examples.triangle(), ad_revenue=[2, 0, 2, 0])
    >>> check.verdict, check.unmet, round(check.difference, 4)
    ('outside', ['1→3 is closed, with μ > 0'], 0.09)
    """

    quantity: str
    labels: Sequence[str]
    formula: Floats
    reference: Floats
    unmet: Sequence[str] = ()
    broken: Sequence[str] = ()
    tolerance: float = TOLERANCE

    @property
    def difference(self) -> float:
        """The largest difference between the sides."""
        return float(np.max(abs(self.formula - self.reference), initial=0))

    @property
    def agree(self) -> bool:
        """Whether the sides are within the tolerance."""
        return self.difference <= self.tolerance

    @property
    def verdict(self) -> Literal["holds", "outside", "fails"]:
        """Whether the result "holds" or "fails" here, or this case is "outside" its hypothesis.

        A broken claim is a failure even outside the hypothesis.
        """
        if self.broken:
            return "fails"
        if self.unmet:
            return "outside"
        return "holds" if self.agree else "fails"

    @property
    def explanation(self) -> str:
        """The reason for the verdict, in a sentence or two."""
        if self.broken:
            return f"A claim is broken: {'; '.join(self.broken)}."
        if self.unmet:
            sides = "still agree" if self.agree else "differ"
            return f"The hypothesis is not met: {'; '.join(self.unmet)}. The two sides {sides}."
        sides = "agree" if self.agree else "differ"
        return f"The hypothesis is met, and the two sides {sides}."

    def to_frame(self) -> pd.DataFrame:
        """Tabulate the two sides.

        Returns
        -------
        pandas.DataFrame
            A row for each entry, with its label, the formula's value and the solver's.
        """
        import pandas as pd

        return pd.DataFrame(
            {self.quantity: list(self.labels), "formula": self.formula, "solver": self.reference}
        )

    def __repr__(self) -> str:
        return f"Check({self.verdict}, difference {self.difference:.1e})"

    def _repr_html_(self) -> str:
        return table_html(f"Verdict: {self.verdict}. {self.explanation}", self.to_frame())


def total(
    quantity: str,
    formula: float,
    reference: float,
    size: float,
    unmet: Sequence[str] = (),
    broken: Sequence[str] = (),
    label: str = "",
) -> Check:
    """A check on one number, to a tolerance in proportion to ``size``."""
    return Check(
        quantity,
        labels=[label],
        formula=np.array([formula]),
        reference=np.array([reference]),
        unmet=unmet,
        broken=broken,
        tolerance=TOLERANCE * size,
    )


def stand_alone_payoff(net: Network, cost: PerArc, ad_revenue: PerArc) -> float:
    """The payoff with no need for balance, Σ θξm²/4. It sizes the tolerance of a total."""
    return float(net.demand * net.travel_time @ margins(net, cost, ad_revenue) ** 2 / 4)


def unless(condition: object, complaint: str) -> list[str]:
    """A list with the complaint in it, or an empty one if the condition holds."""
    return [] if condition else [complaint]


def arc_names(arcs: Iterable[Arc]) -> list[str]:
    """Labels such as "1→2"."""
    return [f"{i}→{j}" for i, j in arcs]


def closed_arcs(net: Network, closed: Mask) -> list[str]:
    """Say which arcs are closed, as an unmet hypothesis."""
    names = arc_names(net.arcs[k] for k in np.flatnonzero(closed))
    if not names:
        return []
    if len(names) == 1:
        return [f"{names[0]} is closed"]
    if len(names) <= _MOST_ARCS_NAMED:
        return [f"{' and '.join(names)} are closed"]
    return [f"{len(names):,} arcs are closed"]


def positive_multipliers(net: Network, best: Optimum) -> list[str]:
    """Say where the solver's μ is not 0: where it holds back a millionth of the least demand."""
    held_back = best.multiplier / net.travel_time
    positive = best.closed & (held_back > 1e-6 * net.demand.min())
    return [f"{complaint}, with μ > 0" for complaint in closed_arcs(net, positive)]
