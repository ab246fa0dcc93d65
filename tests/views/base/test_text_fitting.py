import pytest
from matplotlib.lines import Line2D

from evoscope.views.base.style import house_style, legend_below, new_axes, plain
from evoscope.views.base.text_fitting import fitted_names, shortened, text_width, wrapped

NAMES = ["config/optimizer/learning_rate_schedule.warmup_steps", "W" * 300, "a cost\nin $ per\tyear " * 9, "short"]


def drawn_width(text):
    with house_style():
        ax = new_axes((4, 3))
        ax.figure.set_dpi(720)
        return ax.text(0, 0, plain(text)).get_window_extent().width / 10


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("lines", [1, 3])
def test_a_fitted_name_is_no_wider_than_its_room_when_drawn(name, lines):
    label = wrapped(name, 90, lines=lines)
    assert label.count("\n") < lines and drawn_width(label) <= 91
    assert text_width(label) == pytest.approx(drawn_width(label), rel=0.06)


def test_names_break_between_their_parts_and_keep_both_ends():
    assert wrapped(NAMES[0], 90).split("\n")[:2] == ["config/optimizer/", "learning_rate_"]
    head, tail = shortened(NAMES[0], 90).split("…")
    assert NAMES[0].startswith(head) and NAMES[0].endswith(tail) and min(len(head), len(tail)) > 5


def test_names_that_differ_only_in_the_middle_stay_apart():
    names = [f"model.encoder.blocks.layer_{n}.attention.dropout_probability" for n in (1, 12, 13)]
    labels = fitted_names(names, 80)
    assert len(set(labels)) == 3 and max(map(text_width, labels)) <= 80


def test_a_legend_of_long_names_stays_under_its_axes():
    with house_style():
        ax = new_axes((6, 3))
        legend_below(ax, [(Line2D([], []), name) for name in NAMES])
        assert ax.get_legend().get_window_extent().x1 <= ax.bbox.x1
