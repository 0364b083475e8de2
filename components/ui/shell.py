"""The frame around every page: navigation, the job bar, and the wiring of assets/*.js."""

from dash import (
    ALL,
    MATCH,
    Input,
    Output,
    State,
    callback,
    dcc,
    html,
)
from dash.development.base_component import Component

from components.manual.glossary import explained
from components.pages.registry import GUIDES, PAGES
from components.server.settings import MEGABYTE, settings
from components.state.fields import state_of
from components.state.keys import RESETS
from components.state.start import BLANK, KEPT, START
from components.ui.controls import attributes, command, in_browser, page_link, problem_slot
from components.ui.uploader import ACCEPTORS
from components.ui.widgets import notice

STORES = ("boot", "removal", "upload-result", "job-order", "job-progress", "job-cancel", "job-done")


def layout() -> Component:
    tools = [command("Copy link", "copyLink"), command("Light / dark", "toggleTheme")]
    tools.append(html.A("Help", id="help", href="help/", target="_blank", className="button"))
    title = html.H1(page_link("Short Rate Lab", ""))
    links = html.Nav([page_link(page.title, page.path) for page in PAGES])
    header = html.Header([title, links, html.Div(tools, className="tools")])
    running = [
        html.Span(id="job-text", role="status"),
        html.Progress(id="job-fraction", max="1", **attributes(aria_label="Progress")),
        command("Cancel", "cancelJob", "while-running"),
        command("Run again", "rerunJob", "once-stopped"),
    ]
    job_bar = html.Div(running, id="job-bar")
    handle = html.Button(
        "Controls",
        id="sheet-handle",
        **attributes(data_command="toggleSheet", aria_expanded="false"),
    )
    problems = [problem_slot("link"), problem_slot("server")]
    main = html.Main([*problems, job_bar, handle, html.Div(id="page")])
    return html.Div([dcc.Location("location"), *map(dcc.Store, STORES), header, main])


@callback(
    Output("page", "children"),
    Output("boot", "data"),
    Input("location", "pathname"),
    State("location", "search"),
)
def open_page(pathname: str, search: str) -> tuple[Component, dict[str, object]]:
    prefix = settings().url_prefix
    path = str(pathname).removeprefix(prefix.rstrip("/")).strip("/")
    page = next((page for page in PAGES if page.path == path), None)
    state = state_of(search)
    start = START if page and not state else {}
    boot: dict[str, object] = {
        "prefix": prefix,
        "path": path,
        "title": page.title if page else "Not found",
        "help": f"help/{GUIDES[page].chapter if page else ''}",
        "controls": GUIDES[page].controls if page else "",
        "resets": RESETS,
        "start": start,
        "kept": KEPT,
        "blank": BLANK,
        "slots": list(ACCEPTORS),
        "maxUploadBytes": settings().max_upload_mb * MEGABYTE,
    }
    if page is None:
        return notice("There is no page at this address. Choose one above.", "error"), boot
    return explained(page.layout(state | start)), boot


_CONTROL = {"control": MATCH, "kind": MATCH}
in_browser("start", Input("boot", "data"), State({"channel": ALL}, "data"))
in_browser(
    "onFrame", Output("help", "href"), Output("sheet-handle", "children"), Input("boot", "data")
)
# The outputs below are never written. They keep a callback from firing when its input is drawn.
in_browser(
    "onControl", Output(_CONTROL, "className"), Input(_CONTROL, "value"), State(_CONTROL, "id")
)
in_browser(
    "onReply",
    Output({"reply": MATCH}, "storage_type"),
    Input({"reply": MATCH}, "data"),
    State({"reply": MATCH}, "id"),
)
in_browser("onUpload", Input("upload-result", "data"))
in_browser("onJobProgress", Input("job-progress", "data"))
in_browser("onJobDone", Input("job-done", "data"))
