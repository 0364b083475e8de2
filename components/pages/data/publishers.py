"""Where the publishers offer their data. The page only links to them."""

from dash import html
from dash.development.base_component import Component

PUBLISHERS = (
    ("Euribor", "EMMI", "https://www.emmi-benchmarks.eu/benchmarks/euribor/rate/"),
    (
        "Daily Euribor history",
        "Bank of Finland",
        "https://www.suomenpankki.fi/en/statistics/interest-rates-and-exchange-rates/euribor-rates/",
    ),
    ("€STR, Eonia and euro area yield curves", "ECB Data Portal", "https://data.ecb.europa.eu/"),
    (
        "Slovak rates",
        "National Bank of Slovakia",
        "https://nbs.sk/en/statistics/financial-markets/interest-rates/",
    ),
    (
        "Pribor",
        "Czech National Bank",
        "https://www.cnb.cz/en/financial-markets/money-market/pribor/",
    ),
    ("US Treasury yields", "Federal Reserve, H.15", "https://www.federalreserve.gov/releases/h15/"),
    ("Single US series", "FRED", "https://fred.stlouisfed.org/"),
    (
        "UK yield curves",
        "Bank of England",
        "https://www.bankofengland.co.uk/statistics/yield-curves",
    ),
    ("Canadian rates", "Bank of Canada", "https://www.bankofcanada.ca/rates/interest-rates/"),
)


def publisher_links() -> Component:
    entries = [
        html.Li([f"{rates}: ", html.A(name, href=url, target="_blank", rel="noreferrer")])
        for rates, name, url in PUBLISHERS
    ]
    return html.Ul(entries, className="notes")
