"""The pages, in the order of the navigation bar."""

from typing import NamedTuple

from components.pages import compare, data, market, price, scenarios, study, workbench


class Guide(NamedTuple):
    """The page's part of the manual, and what the handle of its controls says on a phone."""

    chapter: str
    controls: str


GUIDES = {
    workbench.PAGE: Guide("dashboard#the-workbench", "Data, model and options"),
    data.PAGE: Guide("dashboard#the-data-page", "Choose or upload data"),
    compare.PAGE: Guide("comparing", "Data, models and methods"),
    market.PAGE: Guide("market", "Curve and quotes"),
    price.PAGE: Guide("pricing", "Instrument and model"),
    scenarios.PAGE: Guide("scenarios", "Model, horizon and paths"),
    study.PAGE: Guide("studies", "Settings of the study"),
}
PAGES = tuple(GUIDES)
