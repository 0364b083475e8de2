"""The Scenarios page: can I have paths that a reviewer will accept?"""

from components.pages.page import Page
from components.pages.scenarios.layout import layout

PAGE = Page("scenarios", "Scenarios", layout)
