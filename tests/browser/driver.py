"""A page of the app, handled as a user would."""

from urllib.parse import parse_qsl, urlsplit

from playwright.sync_api import expect

expect.set_options(timeout=30_000)

GRAPHS = ["paths-figure", "densities-figure", "curves-figure", "objective-figure"]


class Tab:
    """A fresh browser profile. It records script errors and requests to other hosts."""

    def __init__(self, browser, url, width=1440, height=900, **options):
        self.context = browser.new_context(viewport={"width": width, "height": height}, **options)
        self.page = self.context.new_page()
        self.faults = []
        host = urlsplit(url).netloc
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda m: m.type == "error" and self.faults.append(m.text))
        self.page.on(
            "request",
            lambda r: urlsplit(r.url).netloc not in (host, "") and self.faults.append(r.url),
        )
        self.page.goto(url)

    def settle(self, timeout=120_000):
        """Wait until nothing has been in flight or undrawn for a moment, and the URL is written."""
        self.page.evaluate(
            """(limit) => new Promise((done, fail) => {
                const start = Date.now();
                let quiet = 0;  // in ticks, as a long drawing must not count as quiet
                const timer = setInterval(() => {
                    const busy = document.body.dataset.busy !== "false"
                        || document.querySelector("[data-reading], [data-dash-is-loading]")
                        || [...document.querySelectorAll(".plot:not(:has(.main-svg))")]
                            .some((plot) => plot.checkVisibility());
                    quiet = busy ? 0 : quiet + 1;
                    if (quiet > 18) done(clearInterval(timer));
                    if (Date.now() - start > limit) fail(new Error("the page never settled"));
                }, 20);
            })""",
            timeout,
        )
        return self

    @property
    def query(self):
        return dict(parse_qsl(urlsplit(self.page.url).query))

    def field(self, key):
        return self.page.locator(f'[data-key="{key}"]')

    def unfold(self, title):
        fold = self.page.locator(f'details:has(> summary:text-is("{title}"))')
        if fold.get_attribute("open") is None:
            fold.locator("> summary").click()

    def choose(self, key, label):
        self.field(key).locator("button").first.click()
        self.page.locator(".dash-dropdown-content").get_by_text(label, exact=True).click()
        return self.settle()

    def tick(self, key, label=None):
        labels = self.field(key).locator("label:has(input)")
        (labels.filter(has_text=label) if label else labels).first.click()
        return self.settle()

    def type(self, key, text):
        box = self.field(key).locator("input[type=text]")
        box.fill(text)
        box.press("Enter")
        return self.settle()

    def box(self, key):
        return self.field(key).locator("input[type=text]").input_value()

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()
        return self.settle()

    def drag(self, key, pixels, steps=8):
        thumb = self.field(key).get_by_role("slider")
        thumb.scroll_into_view_if_needed()
        place = thumb.bounding_box()
        along = "e => e.max ? (e.value - e.min) / (e.max - e.min) * (e.offsetWidth - 14) : 0"
        x, y = place["x"] + thumb.evaluate(along) + 7, place["y"] + place["height"] / 2
        self.page.mouse.move(x, y)
        self.page.mouse.down()
        self.page.mouse.move(x + pixels, y, steps=steps)
        self.page.mouse.up()
        return self.settle()

    def upload(self, *files, slot="data"):
        """Each file is a path, or a (name, bytes) pair."""
        given = [
            {"name": f[0], "mimeType": "text/csv", "buffer": f[1]} if isinstance(f, tuple) else f
            for f in files
        ]
        self.page.locator(f'[data-upload="{slot}"] input[type=file]').set_input_files(given)
        return self.settle()

    def traces(self, graph_id):
        self.page.locator(f"#{graph_id} .main-svg").first.wait_for()  # Plotly loads on demand
        return self.page.evaluate(
            "id => document.querySelector(`#${id} .js-plotly-plot`)._fullData.map(t => "
            "({name: t.name, y: Array.from(t.y, v => Number.isNaN(v) ? null : v)}))",
            graph_id,
        )

    def text(self, selector):
        return self.page.locator(selector).inner_text()

    def problems(self):
        return " ".join(self.page.locator(".problem:not(:empty)").all_inner_texts())

    def download(self, name):
        with self.page.expect_download() as started:
            self.page.get_by_role("link", name=name, exact=True).click()
        return started.value.path().read_text()


def numbers(tab):
    """All that the Workbench shows."""
    boxes = tab.page.locator("#sliders input[type=text]").evaluate_all(
        "all => all.map(b => b.value.replace(',', '.'))"
    )
    return boxes, tab.text("#summary"), tab.text("#report"), [tab.traces(g) for g in GRAPHS]
