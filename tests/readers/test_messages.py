"""No message runs past a few lines, whatever the table holds."""

import json

import pytest

LONG = "word " * 20_000
WIDE = ",".join(f"{'name' * 50}{at}" for at in range(300))


@pytest.mark.parametrize(
    ("text", "objective"),
    [
        (f"size,cost\n1,2\n2,3\n3,{LONG}\n", "cost"),
        (f"size,cost\n1,2\n2,3\n3,4,{LONG}\n", "cost"),
        (f"size,{LONG}\n1,2\n", "cost"),
        ("size,cost\n1,2\n", LONG),
        (f"{LONG},{LONG},cost\n1,2,3\n", "cost"),
        (f"{WIDE}\n{'1,' * 299}1\n", "cost"),
        (json.dumps([{"size": 1, "cost": list(range(20_000))}]), "cost"),
        (json.dumps([{"cost": "line\n" * 20_000}]), "cost"),
    ],
    ids=["cell", "row", "name", "request", "duplicate", "many names", "list", "lines"],
)
def test_an_error_is_short(read_saved, text, objective):
    with pytest.raises(ValueError, match="…") as caught:
        read_saved(text, [objective])
    assert len(str(caught.value)) < 600 and "\n" not in str(caught.value)


def test_notices_are_few_and_short(read_saved):
    notices = read_saved(f"{LONG}\n{WIDE},cost\n" + f"{'007,' * 300}1\n" * 3, ["cost"]).notices
    assert len(notices) <= 12 and max(map(len, notices)) < 400
    assert "290 more columns" in notices[-1]
