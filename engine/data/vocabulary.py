"""What the words of a header say about a column. The patterns match folded labels."""

import re

from engine.data.words import any_word


def _whole_label(patterns: str) -> re.Pattern[str]:
    """Matches a label that is one of the patterns, apart from a unit in brackets."""
    return re.compile(rf"^\W*(?:{'|'.join(patterns.split())})\W*(?:\(.*\))?$")


DATE = any_word(r"dates? datum\w* data dato fecha day time period\w* tag den paiva pvm zeit obs")
SURELY_DATE = _whole_label("dates? datum fecha")  # never the name of a rate
OTHER_DATE = any_word(r"maturity settle\w* expir\w* end updated? revis\w* publi\w* realtime")
YEAR = _whole_label("year yr yyyy jahr annee ano anno rok vuosi jaar ar leto ev")
MONTH = _whole_label(
    "month mon mm monat mois mes mese mesiac mesic miesiac kuukausi maand manad mesec honap"
)
WEEK = _whole_label(
    r"(?:(?:iso|year|calendar).?)?(?:week|wk)(?:.?(?:no|number))? kw woche semaine semana "
    r"settimana tyzden tyden tydzien vecka uge uke viikko"
)
PERIOD = _whole_label("period[eo]?")
QUARTER = _whole_label("quarter qtr q quartal trimestre stvrtrok ctvrtleti kwartal")
DAY = _whole_label("day dd tag jour dia giorno den dzien paiva dag dan nap")
TIME = _whole_label(
    r"t times? steps? days? weeks? months? years? cas zeit temps (?:day|week|month).(?:no|number) "
    r"(?:t|time).(?:in.)?(?:days|weeks|months|years)"
)
TENOR = any_word(
    r"tenors? maturit\w+ term laufzeit echeance plazo scadenza splatnost\w* loptid looptijd "
    r"tau ttm ^days$ ^months$ ^years$"
)
BID = any_word(r"\w*bid \w*mean(?<!\bmean) geld nakup\w* kupno demande")
OFFER = any_word(r"\w*bor offer\w* ask brief predaj prodej sprzedaz offre")
CLOSE = _whole_label(
    r"close closing.*  last px.last zamkniecie schluss\w* cloture dernier ultimo cierre chiusura "
    r"zuletzt zaver\w*"
)
VALUE = _whole_label(
    r"(?:obs.)?value rate yield price wert valeur valor valore hodnota sadzba sazba varde arvo taux"
)
_SPREAD = r"spreads? minus t\d+y\d+[ym] t\d+yff (?:sr|py|if)s.\d+[ym] \d+s\d+s"
_TWO_TENORS = r"\d+[ym].?-.?\d+[ym]"
# The difference of two rates, which has no tenor. A swap is named by two tenors as well.
SPREAD = any_word(rf"{_SPREAD} ^(?!.*(?:swap|irs)).*(?<![a-z\d]){_TWO_TENORS}")
# Never a rate, whatever else the header says. series/derived.py knows some by their numbers.
NOT_A_RATE = any_word(
    r"open high(?:est)? low(?:est)? adj vol volumes?(?!.weighted) turnover chg changes? var "
    r"variation percentile flags? footnotes? transactions number.of wolumen volumen objem umsatz "
    rf"openint total.return.index discount.factors? {_SPREAD} {_TWO_TENORS}"
)
# Read only where the table has nothing else: forward, real and past rates.
OTHER_RATE = any_word(
    r"fwds? forwards? fra \d+[ym]\d+y if.\d+[ym]\w* sven1?f\d+ real tips dfii\d+ indexed "
    r"break.?even inflation t\d+yie ago"
)
# Gives way to another series of its tenor.
SECOND_BEST = any_word(r"discount par py svenpy target")
SUMMARY = _whole_label(r"average avg mean median min\w* max\w* std sd sum total count pr[iu]e?mer")
# Not a rate, unless the header names a tenor.
BY_PRODUCT = any_word(
    r"average avg mean median min max std diff\w* index id no nr unnamed count year month day week "
    r"weekday quarter decimals mult priemer prumer beta tau target ^t$ ^time$ ^step$"
)
NOT_A_TITLE = any_word(r"frequen\w+ updated? range https? download\w*")

_UNITS = {
    "bp": any_word(r"bps? basis.?points? basispunkt\w* points.de.base bazick\w+"),
    "percent": re.compile(
        r"%|(?<![a-z])(?:per.?cent(?!ile)|pct|pcpa|pro[cz]ent|pourcent|por.?ciento|prosent)"
    ),
    "decimal": any_word(
        r"decimal(?!.(?:place|comma|point|sep|mark)) (?:in|as).decimals fractions?"
    ),
}
A_DAY = re.compile(r"(?:%|per.?cent) ?(?:[ap]\.? ?d\b|(?:per|a|/) ?(?:business )?day\b|ao dia\b)")
# Published in percent with three decimals.
THREE_DECIMALS = any_word(r"euribor\w* eonia estr tonar?")
# Published in percent with four decimals or more, and below 3% from 2009 to 2021.
MANY_DECIMALS = any_word(r"libor eonia sonia iudsoia saron corra sofr\w* \w+d156n")
# Near zero long before 2009 and after 2022.
YEN = any_word(r"jpy\w* yen japan\w* jgbs? tibor tonar?")
DISCOUNT_FACTOR = any_word(
    r"disc(?:ount)?\W?factors? dfs? (?:diskont|abzinsungs)faktor\w* facteurs?.d.actualisation"
)
FORWARDS = any_word(r"fwds? forwards?")


def is_bid(words: str) -> bool:
    return bool(BID.search(words)) and not OFFER.search(words)


def unit_named(words: str) -> str | None:
    """The unit that folded text names, unless it names several."""
    named = [unit for unit, pattern in _UNITS.items() if pattern.search(words)]
    return named[0] if len(named) == 1 else None
