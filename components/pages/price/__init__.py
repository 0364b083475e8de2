"""The Price page: what is this instrument worth under the model?"""

from components.pages.page import Page
from components.pages.price.layout import layout

PAGE = Page("price", "Price", layout)
