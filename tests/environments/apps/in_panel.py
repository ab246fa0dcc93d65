import panel as pn

import evoscope as es
from tests.environments.apps import common

pn.extension("ipywidgets", sizing_mode="stretch_width")
place, count, again = pn.Column(), pn.pane.Str(), pn.widgets.Button(label="Make it again")


def make_board(_click=None):
    board = es.explore(common.RESULTS)
    board.observe(lambda change: count.param.update(object=f"Python has {len(change.new)} rows"), "selected")
    place.objects, count.object = [pn.pane.IPyWidget(board)], "Python has 0 rows"


again.on_click(make_board)
make_board()
pn.Column(again, place, count, common.compass(), common.evolution()).servable()
