"""The pages, in the order of the navigation bar."""

from components.pages import compare, data, market, price, scenarios, study, workbench

PAGES = (
    workbench.PAGE,
    data.PAGE,
    compare.PAGE,
    market.PAGE,
    price.PAGE,
    scenarios.PAGE,
    study.PAGE,
)
