"""Short Rate Lab. Run `python app.py`, or point a WSGI server at `app:server`."""

from components.application import create_app
from components.server.serving import serve

app = create_app()
server = app.server


def main() -> None:
    serve(server)


if __name__ == "__main__":
    main()
