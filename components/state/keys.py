"""The URL keys that pages share, by what they affect. Links rely on them for good."""

from engine.models.registry import MODELS
from engine.pricing.instruments.registry import INSTRUMENTS

# `data`, `euro` and `curve` also cover how the file is read (data.unit), and `hold` each value.
DATA_KEYS = ("data", "euro", "from", "to", "dt")
OPTION_KEYS = ("short", "short_as", "tenors", "weights", "sigma_from")
FIT_KEYS = (*DATA_KEYS, *OPTION_KEYS, "model", "method", "tradeoff", "hold")
PARAMETER_KEYS = tuple(sorted({p.name for model in MODELS.values() for p in model.parameters()}))
CURVE_KEYS = ("curve", "curve_kind", "curve_ufr", "curve_llp")
MODEL_KEYS = (*FIT_KEYS, *PARAMETER_KEYS, *CURVE_KEYS, "shifted")
TERM_KEYS = tuple(sorted({f"price.{t.name}" for i in INSTRUMENTS.values() for t in i.terms()}))
# Covers each parameter of the Market page's model that has been typed over: edit.sigma.
EDIT = "edit"
SCENARIO_PREFIX = "price.scenarios."

# A change to a key removes the keys that depended on its old value. A trailing dot stands for
# the keys under a name, and the entry for such a key is under its first part with the dot.
_NEW_FIT = list(PARAMETER_KEYS)
_TIMING = [f"compare.{key}" for key in ("by", "years", "horizons", "start", "refit")]
_NEW_PANEL = [*_NEW_FIT, *_TIMING, "from", "to", "short", "short_as", "tenors", "date", "hold."]
_NEW_TERMS = [key for key in TERM_KEYS if key != "price.notional"]
_SOME_QUOTES = [
    "options.strike",
    *(f"options.{t}_{end}" for t in ("expiry", "tenor", "maturity") for end in ("from", "to")),
]
RESETS = {
    **dict.fromkeys((*FIT_KEYS, "hold.", "euro.", "data.convention", "data.zeros"), _NEW_FIT),
    "data": [*_NEW_PANEL, "data.", "dt", "method", "tradeoff"],
    "data.": _NEW_PANEL,
    "euro": [*_NEW_FIT, "euro.", "short", "tenors", "hold."],
    "curve": ["curve.", "curve_llp"],
    "curve.sheet": ["curve.columns", "curve.where"],
    "model": [*_NEW_FIT, "hold.", "method", "tradeoff", "study.methods", "study.samples"],
    "method": [*_NEW_FIT, "tradeoff"],
    "quotes": ["quotes.", f"{EDIT}.", *_SOME_QUOTES],
    "quotes.quote": ["quotes.unit", "quotes.shift", f"{EDIT}."],
    "quotes.": [f"{EDIT}."],
    "options.": [f"{EDIT}."],
    "price.instrument": [*_NEW_TERMS, "price.tenor", "price.coterminal", "price.coterminal."],
    "price.tenor": ["price.maturity"],
    f"{SCENARIO_PREFIX}frequency": [f"{SCENARIO_PREFIX}steps"],
}
