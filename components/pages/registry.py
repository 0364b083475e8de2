"""The pages, in the order of the navigation bar."""

from components.pages import compare, data, price, scenarios, study, workbench

PAGES = (workbench.PAGE, data.PAGE, compare.PAGE, price.PAGE, scenarios.PAGE, study.PAGE)
