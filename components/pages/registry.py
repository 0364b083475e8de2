"""The pages, in the order of the navigation bar."""

from components.pages import compare, data, price, study, workbench

PAGES = (workbench.PAGE, data.PAGE, compare.PAGE, price.PAGE, study.PAGE)
