"""The Workbench: what does this model do, and does it fit my data?"""

from components.pages.page import Page
from components.pages.workbench.layout import layout

PAGE = Page("", "Workbench", layout)
