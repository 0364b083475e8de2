"""The Market page: what does the market say today?"""

from components.pages.market.layout import layout
from components.pages.page import Page

PAGE = Page("market", "Market", layout)
