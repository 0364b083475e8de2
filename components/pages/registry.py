"""The pages, in the order of the navigation bar."""

from components.pages import workbench

PAGES = (workbench.PAGE,)
