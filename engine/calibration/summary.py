"""A fit at a glance, as text and as HTML."""

import html
import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from engine.models.parameters import Role

if TYPE_CHECKING:
    from engine.calibration.curve_fit import CurveFit
    from engine.calibration.fit import Fit

WIDTH = 88


@dataclass(frozen=True, eq=False, repr=False)
class Summary:
    """`table` has each parameter's estimate, standard error and 95% interval, in decimals."""

    title: str
    table: pd.DataFrame
    sections: dict[str, list[str]]

    def __repr__(self) -> str:
        parts = [textwrap.fill(self.title, WIDTH), self.table.to_string(**_FORMAT)]
        for heading, lines in self.sections.items():
            items = (textwrap.fill(f"- {line}", WIDTH, subsequent_indent="  ") for line in lines)
            parts.append("\n".join([heading, *items]))
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{html.escape(self.title)}</b></p>", self.table.to_html(**_FORMAT)]
        for heading, lines in self.sections.items():
            items = "".join(f"<li>{html.escape(line)}</li>" for line in lines)
            parts.append(f"<p><b>{heading}</b></p><ul>{items}</ul>")
        # A column's heading may hold dollars, which a notebook would typeset.
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


_FORMAT: dict[str, Any] = {"float_format": "{:.4g}".format, "na_rep": ""}


def summarise(fit: "Fit | CurveFit", title: str, criteria: list[str]) -> Summary:
    rows = {}
    for p in fit.model.parameters():
        low, high = fit.intervals.get(p.name, (np.nan, np.nan))
        remark = "held" if p.name in fit.held else "state" if p.role is Role.STATE else ""
        remark = "see below" if p.name in fit.unidentified else remark
        rows[p.name] = getattr(fit.model, p.name), fit.stderr.get(p.name, np.nan), low, high, remark
    columns = ["estimate", "stderr", "low95", "high95", "remark"]
    if fit.rmse is not None:
        criteria = [f"curve RMSE {1e4 * fit.rmse:.4g} bp", f"F {fit.objective:.6g}", *criteria]
    sections = {
        "Criteria": [", ".join(criteria)],
        "Verdict": [
            f"For {use}: {v.grade}. {' '.join(v.reasons)}" for use, v in fit.verdict.items()
        ],
        "Notes": list(fit.notes),
        "Errors": list(dict.fromkeys([fit.uncertainty_method, *fit.unidentified.values()])),
    }
    return Summary(
        f"{title}. Decimals and years.",
        pd.DataFrame.from_dict(rows, orient="index", columns=columns),
        {heading: lines for heading, lines in sections.items() if lines},
    )
