"""The spread of the short rate and of one yield, over the paths of the file."""

from components.figures.fan import fan_figure
from components.figures.style import blank
from components.pages.price.runs import attempt
from components.pages.scenarios import runs
from components.pages.scenarios.fields import FAN_KEYS, FAN_TENOR
from components.server.channels import Channel, Request
from components.ui.formats import duration

FIGURES = "scenarios-rate-figure", "scenarios-yield-figure"
CAPTIONS = "scenarios-rate-caption", "scenarios-yield-caption"


def view(request: Request) -> dict[str, object]:
    fans = attempt(runs.fans, request)
    if isinstance(fans, str):
        return dict.fromkeys(FIGURES, blank(fans)) | dict.fromkeys(CAPTIONS, "")
    tenor = FAN_TENOR.read(request.state)
    titles = "Short rate", f"{duration(tenor)} zero yield" if tenor else "Short rate"
    captions = (
        f"Where {fans[0].paths:,} of the file's paths lie at each date.",
        "The same paths, for any tenor, whether or not the file holds it.",
    )
    return dict(zip(FIGURES + CAPTIONS, (*map(fan_figure, fans, titles), *captions), strict=True))


CHANNEL = Channel("scenarios-fans", FAN_KEYS, view, FIGURES + CAPTIONS)
