"""The same app with its four panels drawn by plotly.express: `python -m benchmarks._express`."""

import base64

import numpy as np
import pandas as pd
import plotly.express as px

import app
from components.pages.workbench import panels


def _numbers(values):
    return np.frombuffer(base64.b64decode(values["bdata"]), values["dtype"]).astype(float)


def redrawn(figure):
    """One `px.line` of the same points, from a long table with a line for each path."""
    parts = []
    for number, trace in enumerate(figure["data"]):
        x, y = _numbers(trace["x"]), _numbers(trace["y"])
        line = [f"{number}.{piece}" for piece in np.cumsum(np.isnan(y))]
        parts.append(pd.DataFrame({"x": x, "y": y, "name": trace["name"], "line": line}).dropna())
    titles = {axis: figure["layout"][f"{axis}axis"]["title"]["text"] for axis in "xy"}
    table = pd.concat(parts)
    return px.line(
        table, "x", "y", color="name", line_group="line", labels=titles, render_mode="svg"
    )


def use_express():
    def express(build):
        def panel(scene):
            figure, caption = build(scene)
            return redrawn(figure).to_plotly_json(), caption

        return panel

    panels.PANELS.update({name: express(build) for name, build in panels.PANELS.items()})


if __name__ == "__main__":
    use_express()
    app.main()
