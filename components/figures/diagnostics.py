"""Correlograms and QQ plots."""

import numpy as np

from components.figures import style
from components.figures.style import Figure
from engine.statistics.diagnostics import Correlogram, QQPoints


def correlogram_figure(correlogram: Correlogram) -> Figure:
    lags, hover = correlogram.lags, "lag %{x}<br>%{y:.3f}"
    ends, edge = np.array([lags[0] - 0.5, lags[-1] + 0.5]), np.full(2, correlogram.band)
    traces = [
        style.band(ends, -edge, edge, "95% band of pure noise", style.faded(style.GREY, 0.22)),
        style.bars(lags, correlogram.acf, "ACF", style.BLUE, hover),
        style.bars(lags, correlogram.pacf, "PACF", style.ORANGE, hover),
    ]
    return style.figure(traces, style.axis("Lag (steps)"), style.axis("Correlation"), "Correlogram")


def qq_figure(qq: QQPoints) -> Figure:
    ends = qq.normal[[0, -1]]
    hover = "normal %{x:.2f}<br>sample %{y:.2f}"
    traces = [
        style.line(ends, ends, "Normal law", style.GREY, width=1.5, dash="dash"),
        style.points(qq.normal, qq.sample, "Sample", style.BLUE, hover, size=4),
    ]
    x, y = style.axis("Normal quantile (σ)"), style.axis("Sample quantile (σ)")
    return style.figure(traces, x, y, "Normal QQ plot")
