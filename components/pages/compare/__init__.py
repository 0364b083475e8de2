"""Compare: which model, method or period is best on my data?"""

from components.pages.compare.layout import layout
from components.pages.page import Page

PAGE = Page("compare", "Compare", layout)
