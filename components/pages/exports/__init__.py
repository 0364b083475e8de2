"""The server's half of exports, which draws on every page. assets/export.js is the other half."""

from components.pages.exports import document, provenance  # noqa: F401 (they declare downloads)
