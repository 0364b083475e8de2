"""The frames between which the browser blends are the view's own figures."""

import pytest
from werkzeug.exceptions import BadRequest

from components.pages.workbench import panels
from components.server.channels import Request
from components.server.frames import MOST_FRAMES, UNUSED, answer_frames
from components.state.fields import state_of


def ask(query, key, values):
    return answer_frames(panels.frames, {"state": state_of(query), "key": key, "values": values})


@pytest.mark.parametrize(
    ("query", "key", "values"),
    [
        ("theta=0.03&date=1981-06-15", "kappa", [0.2, 1.5]),
        ("shifted=1&measure=risk-neutral", "sigma", [0.04, 0.1]),
        ("model=convergence&orders=1&density=euro", "sigma_e", [0.002, 0.02]),
        ("pin.model=vasicek&pin.kappa=2&curves=premium", "lam", [-0.5, 0.3]),
    ],
)
def test_a_frame_is_the_figure_that_the_view_draws_there(query, key, values):
    answer = ask(query, key, values)
    assert answer["frames"][0] != answer["frames"][1]
    for value, frame in zip(values, answer["frames"], strict=True):
        exact = panels.view(Request(state_of(f"{query}&{key}={value}")))
        assert len(frame) == len(panels.PANELS)
        for target, figure in frame.items():
            assert figure["layout"] == exact[target]["layout"]
            assert [
                trace | {axis: answer["arrays"][trace[axis]] for axis in "xy"}
                for trace in figure["data"]
            ] == [
                {name: part for name, part in trace.items() if name not in UNUSED}
                for trace in exact[target]["data"]
            ]


def test_a_value_that_the_model_refuses_has_an_empty_frame():
    assert [len(frame) for frame in ask("", "sigma", [-1, 0.1])["frames"]] == [0, 4]


@pytest.mark.parametrize(
    ("query", "key"), [("", "seed"), ("horizon=never", "kappa"), ("paths=20000&steps=250", "kappa")]
)
def test_there_are_no_frames_of_another_key_a_bad_state_or_a_large_run(query, key, caplog):
    assert ask(query, key, [1.0])["frames"] == []
    assert "failed" not in caplog.text


@pytest.mark.parametrize("values", [None, ["1"], [[1]], [1.0] * (MOST_FRAMES + 1)])
def test_a_request_that_the_page_would_not_send_is_refused(values):
    with pytest.raises(BadRequest):
        ask("", "kappa", values)
