"""Builds the Dash app."""

from pathlib import Path

from dash import Dash

from components import shell
from components.downloads import send_download
from components.services import services
from components.settings import MEGABYTE, settings


def assets_folder() -> Path:
    """Inside the package when installed from a wheel, and beside it in a checkout."""
    here = Path(__file__).parent
    return here / "assets" if (here / "assets").is_dir() else here.parent / "assets"


def create_app() -> Dash:
    config = settings()
    app = Dash(
        __name__,
        title="Short Rate Lab",
        update_title="",
        assets_folder=str(assets_folder()),
        url_base_pathname=config.url_prefix,
        suppress_callback_exceptions=True,
        compress=True,
        background_callback_manager=services().manager,
    )
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="{app.get_asset_url("icon.svg")}">'
    )
    app.layout = shell.layout()
    # Base64 adds a third to an upload.
    app.server.config["MAX_CONTENT_LENGTH"] = config.max_upload_mb * MEGABYTE * 4 // 3 + MEGABYTE
    app.server.add_url_rule(f"{config.url_prefix}download/<file_name>", view_func=send_download)
    return app
