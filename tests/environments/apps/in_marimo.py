import marimo

app = marimo.App(width="full")


@app.cell
def _():
    import marimo as mo

    import evoscope as es
    from tests.environments.apps import common

    return common, es, mo


@app.cell
def _(mo):
    again = mo.ui.button(label="Make it again")
    mo.output.replace(again)
    return (again,)


@app.cell
def _(again, common, es, mo):
    _ = again
    board = mo.ui.anywidget(es.explore(common.RESULTS))
    mo.output.replace(board)
    return (board,)


@app.cell
def _(board, mo):
    mo.md(f"Python has {len(board.chosen)} rows")
    return


@app.cell
def _(common, mo):
    mo.vstack([common.compass(), common.evolution()])
    return
