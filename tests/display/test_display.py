import pandas as pd
import pytest

import kpsize_core as kp
import kpsize_core.display as show
from kpsize_core.display.markdown import markdown_to_html


def test_a_slider_redraws_and_reports_its_errors():
    panel = show.sliders(lambda both=97: kp.petersen(481, 370, both), both=(0, 200, 1))
    slider, area = panel.box.children
    assert "about 1,800" in panel.html and "about 1,800" in area.value
    slider.value = 50
    assert "about 3,600" in area.value
    slider.value = 0
    assert "no recaptures" in area.value and "about" not in area.value


def test_a_broken_callback_fails_its_cell():
    with pytest.raises(ZeroDivisionError):
        show.sliders(lambda x=0: str(1 / x), x=(0, 1, 1))


def test_tables_hide_no_rows_and_keep_their_label():
    frame = pd.DataFrame({"n": range(1000, 1100)})
    frame.attrs["label"] = "inferred data"
    view = show.table(frame)
    assert "1,050" in view.text and "Inferred data" in view.html


def test_names_stay_text():
    name = "<script>$x_{$"
    views = [show.text(name), show.table([{name: name}]), show.compare({name: kp.Estimate(1)}, name)]
    assert all("<script>" not in view.html and "&lt;script&gt;" in view.html for view in views)
    assert "<script>" not in markdown_to_html(name)


def test_names_in_other_scripts_are_left_to_the_browser():
    assert "image/svg+xml" in show.compare({"ঢাকা": kp.Estimate(1)}, "Sizes").html
    assert "image/png" in show.compare({"Dhaka": kp.Estimate(1)}, "Sizes").html


def test_changed_inputs_are_not_reported_as_agreeing_with_print():
    changed = {"msm": kp.petersen(481, 370, 50), "msm_chapman": kp.chapman(481, 370, 50)}
    assert "agrees" not in show.results(changed, printed="solutions/zaluso").text
