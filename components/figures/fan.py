"""Quantiles of a simulated rate through time."""

from components.figures import style
from components.figures.style import Figure
from engine.pricing.scenarios.sets import Fan


def fan_figure(fan: Fan, title: str) -> Figure:
    rates, middle = 100 * fan.quantiles, len(fan.levels) // 2
    traces, hover = [], "%{x:.3~f} y<br>median %{y:.2f}%"
    for low, level in enumerate(fan.levels[:middle]):
        high, share = len(rates) - 1 - low, f"{1 - 2 * level:.0%}"
        fill = style.faded(style.BLUE, 0.12 + 0.1 * low)
        traces.append(style.band(fan.times, rates[low], rates[high], share, fill))
        hover += f"<br>{share}: %{{customdata[{low}]:.2f}} to %{{customdata[{high}]:.2f}}%"
    median = style.line(fan.times, rates[middle], "Median", style.BLUE, hover, 2.5)
    return style.figure(
        [*traces, median | {"customdata": style.packed(rates.T)}],
        style.axis("Time (years)", range=[0, float(fan.times[-1])], zeroline=False),
        style.axis(f"{title} (%)", range=style.steady(rates)),
        hovermode="x",
        title=f"{title} in the simulated scenarios",
    )
