"""The Data page: was my file read rightly, and does a mean-reverting model suit it?"""

from components.pages.data.layout import layout
from components.pages.page import Page

PAGE = Page("data", "Data", layout)
