"""The tables that Colibri writes for Design Explorer."""

import pytest

TABLE = "in:Depth [m],in:Shade,out:Energy,out:Daylight,img\n4,none,90,0.7,a.png\n6,fins,70,0.5,b.png\n"


def test_only_the_inputs_are_variables(read_saved):
    results = read_saved(TABLE, ["out:Energy"])
    assert (results.variables, results.information) == (["in:Depth [m]", "in:Shade"], ["out:Daylight", "img"])


def test_directions_are_asked_for(read_saved):
    with pytest.raises(ValueError, match=r"which way is better.*out:Energy.*out:Daylight"):
        read_saved(TABLE)
