"""The panels under a slider: blended in the browser while it moves, and exact when it rests."""

from pathlib import Path

import pytest

from components.state.sources import NO_DATA
from engine.models.registry import MODELS
from tests.browser.driver import numbers
from tests.servers import eventually

PROBE = (Path(__file__).parent / "layer_probe.js").read_text()
WINDOW = "from=1967-01-01&to=1976-12-31"
EXACT, FRAMES = "**/channel/panels", "**/channel/panels/frames"
THUMB = 14
# Where no frame is, whatever their spacing.
SHARES = (0.02, 0.27, 0.61, 0.97)


class Silence:
    """Holds back the requests to these addresses, as a stalled server would."""

    def __init__(self, tab, *addresses):
        self.tab, self.addresses, self.held = tab, addresses, []

    def __enter__(self):
        for address in self.addresses:
            self.tab.page.route(address, lambda route: self.held.append(route))
        return self

    def __exit__(self, *_):
        for route in self.held:
            route.continue_()
        self.tab.page.unroute_all()


class Hand:
    """Moves a slider to shares of its range, and keeps hold of it until told to let go."""

    def __init__(self, tab, key):
        self.tab, self.page, self.key = tab, tab.page, key
        self.slider = tab.field(key).get_by_role("slider")
        self.slider.scroll_into_view_if_needed()
        self.box = self.slider.bounding_box()

    def share(self):
        return self.slider.evaluate("e => (e.value - e.min) / (e.max - e.min)")

    def point(self, share):
        x = self.box["x"] + THUMB / 2 + share * (self.box["width"] - THUMB)
        return {"x": x, "y": self.box["y"] + self.box["height"] / 2}

    def approach(self):
        with self.page.expect_response(FRAMES):
            self.grab()
        self.page.wait_for_function("() => !lab.awaitsFrames()")
        return self

    def grab(self):
        self.page.mouse.move(**self.point(self.share()))
        self.page.mouse.down()

    def move(self, share):
        self.page.mouse.move(**self.point(share))

    def let_go(self):
        self.page.mouse.up()

    def lines(self):
        return self.page.evaluate("key => compare(key)", self.key)


class Finger(Hand):
    def _touch(self, kind, *points):
        self.screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    def grab(self):
        self.screen = self.tab.context.new_cdp_session(self.page)
        self._touch("touchStart", self.point(self.share()))

    def move(self, share):
        self._touch("touchMove", self.point(share))
        # Unlike the mouse's moves, a touch is delivered some time after it is sent.
        eventually(lambda: abs(self.share() - share) < 0.03)

    def let_go(self):
        self._touch("touchEnd")


class Keys(Hand):
    def grab(self):
        self.slider.focus()

    def move(self, share):
        while self.share() < share:
            self.page.keyboard.down("PageUp")

    def let_go(self):
        self.page.keyboard.up("PageUp")


def probed(tab, ms_a_frame):
    tab.page.evaluate(PROBE, ms_a_frame)
    return tab


def opacity(tab, selector):
    return float(tab.page.locator(selector).evaluate("e => getComputedStyle(e).opacity"))


def extents(tab):
    return tab.page.locator(".panel .cartesianlayer .trace path").evaluate_all(
        "all => all.map(p => p.getBBox()).flatMap(b => [b.x, b.y, b.x + b.width, b.y + b.height])"
    )


def picture(tab):
    """Every number, every axis and every line's outline, and whether anything covers them."""
    drawn = tab.page.evaluate(
        """() => [...document.querySelectorAll(".panel .js-plotly-plot")].map((plot) =>
            [...plot.querySelectorAll(".cartesianlayer :is(.trace path, text), .legendtext")]
                .map((part) => part.getAttribute("d") ?? part.textContent))"""
    )
    covers = tab.page.locator("canvas:visible, [data-waiting]").count()
    return numbers(tab), tab.page.locator(".panel .caption").all_inner_texts(), drawn, covers


@pytest.mark.parametrize("means", [Hand, Finger, Keys])
def test_the_panels_follow_a_silent_servers_slider_and_rest_as_a_fresh_load(visit, means):
    tab = probed(visit(f"?{WINDOW}", has_touch=means is Finger), ms_a_frame=8)
    before = tab.text("#summary")
    hand = means(tab, "sigma").approach()
    values = set()
    with Silence(tab, EXACT, FRAMES, "**/_dash-update-component*"):
        for share in (0.52, 0.66, 0.83):
            hand.move(share)
            lines = hand.lines()
            values.add(tab.box("sigma"))
            followed = [line for line in lines if not line["waits"]]
            assert {"Paths", "Mean", "In 5 y", "Model", "Sliders"} <= {x["name"] for x in followed}
            assert max(line["gap"] for line in followed) <= 2
            assert min(x["inked"] for x in followed if x["name"] in ("Mean", "Model")) > 0.9
            # The numbers are still those of the fit, and say that they wait.
            assert tab.text("#summary") == before
            assert max(opacity(tab, each) for each in ("#summary", "#curves-caption")) < 0.5
        hand.let_go()
        assert opacity(tab, "#summary") < 0.5
    assert len(values) == 3
    assert float(tab.settle().query["sigma"]) == pytest.approx(float(tab.box("sigma")) / 100)
    assert tab.text("#summary") != before
    fresh = visit(tab.page.url)
    # After a change of margins Plotly can leave an axis a pixel off, until it draws again.
    assert extents(tab) == pytest.approx(extents(fresh), abs=1.01)
    for each in (tab, fresh):
        each.page.locator(".panel .js-plotly-plot").evaluate_all("p => p.forEach(Plotly.redraw)")
    assert picture(tab.settle()) == picture(fresh.settle())


def test_an_outgrown_axis_is_drawn_anew_without_plotly(visit):
    tab = probed(visit(f"?{WINDOW}"), ms_a_frame=8)
    revisions = "() => [...lab.plots.shown.values()].map(({ revision }) => revision)"
    hand = Hand(tab, "sigma").approach()
    before = tab.page.evaluate(revisions)
    with Silence(tab, EXACT):
        hand.move(0.97)
        (mean,) = (line for line in hand.lines() if line["name"] == "Mean")
        assert mean["gap"] <= 2
        assert {"paths-figure yaxis", "densities-figure xaxis"} <= {
            *tab.page.evaluate("movedAxes()")
        }
        assert tab.page.evaluate(revisions) == before
        ticks = tab.page.locator("#paths-figure :is(.xtick, .ytick):visible")
        assert set(ticks.evaluate_all("all => all.map(e => e.classList[0])")) == {"xtick"}
        hand.let_go()
    assert tab.settle().page.locator("#paths-figure .ytick:visible").count() > 2


def sweep(tab, key):
    hand, lines = Hand(tab, key).approach(), []
    with Silence(tab, EXACT):
        for share in SHARES:
            hand.move(share)
            lines += hand.lines()
        hand.let_go()
    tab.page.evaluate("lab.commands.backToFit()")
    tab.page.wait_for_selector("body[data-busy=false]")
    return lines


FITTED = {"vasicek": WINDOW, "cir": WINDOW, "convergence": "orders=1"}


@pytest.mark.parametrize("key", MODELS)
def test_a_blended_line_is_within_two_pixels_or_else_waits(visit, key):
    """Without data no fit is awaited, and only the objective's panel is missing."""
    tab = probed(visit(f"?model={key}&{FITTED.get(key, f'data={NO_DATA}')}"), ms_a_frame=20)
    lines = [line for each in MODELS[key].parameters() for line in sweep(tab, each.name)]
    followed = [line for line in lines if not line["waits"]]
    assert [line for line in followed if line["gap"] > 2] == []
    assert len(followed) > len(lines) / 2
