"""Builds the Dash app."""

import secrets
from contextlib import suppress
from urllib.parse import quote

from dash import Dash

from components.background.managers import job_manager
from components.folders import shipped
from components.manual import routes as manual
from components.pages import exports  # noqa: F401 (it declares downloads)
from components.server import guards, housekeeping, logs
from components.server.capacity import UnavailableError
from components.server.downloads import send_download
from components.server.services import services
from components.server.settings import settings
from components.ui import shell

TEN_YEARS = 10 * 365 * 86_400


def create_app() -> Dash:
    logs.configure()
    housekeeping.share_one_heap()
    config = settings()
    app = Dash(
        __name__,
        title="Short Rate Lab",
        update_title="",
        assets_folder=str(shipped("assets")),
        url_base_pathname=config.url_prefix,
        suppress_callback_exceptions=True,
        compress=True,
        background_callback_manager=job_manager(),
        on_error=guards.on_callback_error,
        add_log_handler=False,
        shared_storage=None,
        enable_mcp=False,
    )
    # Inline, or the browser would ask for it again at each change of the address.
    icon = quote((shipped("assets") / "icon.svg").read_text())
    app.index_string = app.index_string.replace("<html>", '<html lang="en">').replace(
        "{%favicon%}", f'<link rel="icon" href="data:image/svg+xml,{icon}">'
    )
    app.layout = shell.layout()
    app.server.secret_key = _shared_secret()
    app.server.before_request(housekeeping.start)
    app.server.add_url_rule(f"{config.url_prefix}download/<file_name>", view_func=send_download)
    app.server.register_blueprint(manual.blueprint, url_prefix=f"{config.url_prefix}help")
    guards.install(app)
    return app


def _shared_secret() -> bytes:
    """Signs the handles of jobs, which one server issues and any other may be asked about."""
    secret, leases = secrets.token_bytes(32), services().leases
    with suppress(UnavailableError):  # on a full disk, what is stored can still be served
        leases.add("secret", secret, TEN_YEARS)
        return leases.get("secret") or secret
    return secret
