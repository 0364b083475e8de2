"""The web server: its settings, guards and stores, and the requests that it answers."""
