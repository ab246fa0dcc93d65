from shiny import App, render, ui
from shinywidgets import output_widget, reactive_read, render_widget

import evoscope as es
from tests.environments.apps import common

page = ui.page_fluid(
    ui.input_action_button("again", "Make it again"),
    output_widget("board"),
    ui.output_text("count"),
    output_widget("compass"),
    output_widget("evolution"),
)


def server(input):
    @render_widget
    def board():
        input.again()
        return es.explore(common.RESULTS)

    @render.text
    def count():
        return f"Python has {len(reactive_read(board.widget, 'selected'))} rows"

    @render_widget
    def compass():
        return common.compass()

    @render_widget
    def evolution():
        return common.evolution()


app = App(page, server)
