"""The example data that ship with the project. README.md beside this file has their terms."""

from dataclasses import dataclass
from importlib.resources import files
from typing import Any

from engine.data import NamedFile, RatePanel, read_rates
from engine.errors import require_choice


@dataclass(frozen=True)
class Example:
    title: str
    credit: str
    file_name: str
    # The example that is the euro panel of this one.
    euro: str | None = None

    def file(self) -> NamedFile:
        return NamedFile(self.file_name, files(__name__).joinpath(self.file_name).read_bytes())


EXAMPLES = {
    "us-zero-curves": Example(
        "US zero curves, 1946–1991",
        "Monthly US zero-coupon yields by McCulloch and Kwon (1993).",
        "mcculloch_kwon.csv",
    ),
    "simulated-bribor": Example(
        "Bribor-like (simulated)",
        "Simulated: the domestic rates of a convergence model. Not market data.",
        "simulated_bribor.csv",
        euro="simulated-euribor",
    ),
    "simulated-euribor": Example(
        "Euribor-like (simulated)",
        "Simulated: the euro rates of a convergence model. Not market data.",
        "simulated_euribor.csv",
    ),
    "simulated-prorok": Example(
        "Prorok's series (simulated)",
        "Simulated from Vasicek with Prorok's κ = 1, θ = 3.5%, σ = 0.3%. Not market data.",
        "simulated_prorok.csv",
    ),
}


def load_example(name: str = "us-zero-curves", **reading: Any) -> RatePanel:
    """One of the panels that ship with the project.

    Parameters
    ----------
    name : str, default "us-zero-curves"
        "us-zero-curves" is McCulloch and Kwon's monthly US zero yields, 1946 to 1991. The others
        are simulated: "simulated-bribor" and "simulated-euribor" are a domestic and a euro panel
        from one convergence model, and "simulated-prorok" is a single Vasicek series.
    **reading
        Keywords of `read_rates`, such as `columns`.

    Returns
    -------
    RatePanel
        The rates as decimals, by date and tenor.

    Examples
    --------
    >>> import engine
    >>> engine.load_example(columns=["3M", "10Y"]).rates.shape
    (531, 2)
    """
    require_choice("name", name, EXAMPLES)
    return read_rates(EXAMPLES[name].file(), **reading)
