"""Serves the manual's contents, chapters and pictures."""

from pathlib import Path, PurePosixPath

import flask

from components.manual.chapters import DOCS, Chapter, chapters, contents

PICTURES = (".png", ".svg", ".jpg", ".webp", ".gif")

blueprint = flask.Blueprint("manual", __name__, template_folder=".")


@blueprint.get("/")
def front() -> str:
    return _page(None)


@blueprint.get("/manual.js")
def script() -> flask.Response:
    return flask.send_file(Path(__file__).with_name("manual.js"), "text/javascript")


@blueprint.get("/<path:name>")
def part(name: str) -> flask.Response | str:
    if PurePosixPath(name).suffix in PICTURES:
        return flask.send_from_directory(DOCS, name)
    if chapter := chapters().get(name.removesuffix(".md")):
        return _page(chapter)
    return flask.abort(404, "The manual has no such page. Its contents are at help/.")


def _page(chapter: Chapter | None) -> str:
    return flask.render_template("manual.html", shown=chapter, contents=contents())
