import pytest
from textual.app import App

from fieldtool.tui.plot import Plot
from fieldtool.views.parts import Band, Chart, Trace


@pytest.mark.parametrize("height", [5, 6, 7, 8, 12])
async def test_a_low_point_is_beside_zero_however_few_the_rows(height):
    class Shown(App):
        def compose(self):
            yield Plot()

    app = Shown()
    async with app.run_test(size=(80, height)) as pilot:
        band = Band("limits", [(0, 127)], [(0, 7900)])
        app.query_one(Plot).show(Chart("Fish", [Trace("", "points", [(0, 229)])], band, categories=["A"]))
        await pilot.pause()
        await pilot.pause()
        lines = [strip.text for strip in app.screen._compositor.render_strips()]
    (row,) = [line for line in lines[1:] if "o" in line]
    assert row.split()[0] == "0"
