"""A fit at a glance, as text and as HTML."""

import html
import textwrap
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from engine.calibration.inputs.sample import span
from engine.models.parameters import Role

if TYPE_CHECKING:
    from engine.calibration.fit import Fit

WIDTH = 88
CRITERIA = {"objective": "F", "loglik": "log-likelihood", "aic": "AIC", "bic": "BIC"}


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


def summarise(fit: "Fit") -> Summary:
    rows = {}
    for p in fit.model.parameters():
        low, high = fit.intervals.get(p.name, (np.nan, np.nan))
        remark = "last date" if p.role is Role.STATE else "held" if p.name in fit.held else ""
        remark = "see below" if p.name in fit.unidentified else remark
        rows[p.name] = getattr(fit.model, p.name), fit.stderr.get(p.name, np.nan), low, high, remark
    columns = ["estimate", "stderr", "low95", "high95", "remark"]
    values = {label: getattr(fit, name) for name, label in CRITERIA.items()}
    criteria = [] if fit.rmse is None else [f"curve RMSE {1e4 * fit.rmse:.4g} bp"]
    criteria += [f"{label} {value:.6g}" for label, value in values.items() if value is not None]
    if fit.likelihood_basis:
        criteria[-1] += f" (of {fit.likelihood_basis})"
    sections = {
        "Criteria": [", ".join(criteria)],
        "Verdict": [
            f"For {use}: {v.grade}. {' '.join(v.reasons)}" for use, v in fit.verdict.items()
        ],
        "Notes": list(fit.notes),
        "Errors": [fit.uncertainty_method, *fit.unidentified.values()],
    }
    return Summary(
        f"{fit.model.title} by {fit.method}: {len(fit.history):,} dates, "
        f"{span(fit.history.index)}. Decimals and years.",
        pd.DataFrame.from_dict(rows, orient="index", columns=columns),
        {heading: lines for heading, lines in sections.items() if lines},
    )
