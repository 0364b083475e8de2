"""The Study page: how far can I trust an estimator?"""

from components.pages.page import Page
from components.pages.study.layout import layout

PAGE = Page("study", "Study", layout)
