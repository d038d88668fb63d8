"""The explorers in headless Chromium: in real JupyterLab, and on the built site."""

import os
import subprocess
import sys

import numpy as np
import pytest
from book import ROOT

import logspline_nb as ls

sys.path.append(str(ROOT))
from tools.browser import BROWSER, command, in_kernel, lab, new_page, run_all

NAMES = ["knots", "knot_count", "penalty", "bin_width", "workbench"]


@pytest.fixture(autouse=True)
def needs_chromium():
    if BROWSER is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("chromium is not on PATH")


def expect(locator):
    from playwright.sync_api import expect

    return expect(locator)


def curve(output, label="estimate"):
    return output.locator(f"path[data-label='{label}']").first


def middle(locator):
    box = locator.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, pixels):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + pixels, start[1], steps=5)
    page.mouse.up()


def handle_knots(page, output):
    x = ls.datasets.faithful()["eruptions"]
    handles, panel = output.get_by_role("slider"), output.get_by_role("img").first

    def agreed(count):
        """The handles' values, once the kernel's fit and the caption are `ls.fit`'s at them."""
        expect(handles).to_have_count(count)
        expect(output).to_contain_text(f"{count} knots:")
        knots = in_kernel(page, "knots.fit.knots.tolist()")
        expect(output).to_contain_text(f"knots={knots}")
        for i, knot in enumerate(knots):
            expect(handles.nth(i)).to_have_attribute("aria-valuenow", f"{knot:g}")
        d = ls.fit(x, method="fixed", knots=knots)
        expect(output).to_contain_text(f"BIC {(count - 1) * np.log(len(x)) - 2 * d.loglik:.1f}.")
        return np.array(knots), d

    (first, _), before = agreed(5), curve(output).get_attribute("d")
    (left, _), (right, _) = middle(handles.first), middle(handles.last)
    unit = (right - left) / np.ptp(first)  # pixels to a minute
    drag(page, middle(handles.nth(1)), -0.4 * unit)
    expect(curve(output)).not_to_have_attribute("d", before)
    np.testing.assert_allclose(agreed(5)[0] - first, [0, -0.4, 0, 0, 0], atol=0.015)

    place = left + (4.4 - first[0]) * unit, middle(panel)[1]
    page.mouse.click(*place)
    knots, d = agreed(6)
    assert abs(knots - 4.4).min() < 0.015
    page.mouse.move(left + (2 - first[0]) * unit, place[1])
    tip = output.get_by_role("status").filter(has_text="estimate:")
    assert float(tip.inner_text().split()[-1]) == pytest.approx(d.pdf(2), abs=0.015)
    page.mouse.dblclick(*place)
    assert abs(agreed(5)[0] - 4.4).min() > 0.05

    for count in 4, 3:
        handles.nth(1).press("Delete")
        agreed(count)
    before = curve(output).get_attribute("d")
    handles.nth(1).press("Delete")
    expect(output).to_contain_text("the last curve stays")
    assert curve(output).get_attribute("d") == before
    panel.press("Enter")
    agreed(3)


def move_sliders(page, outputs):
    for name in "knot_count", "penalty", "bin_width":
        output = outputs[name]
        line, code = curve(output, "exact" if name == "bin_width" else "estimate"), "ls.fit("
        before, text = line.get_attribute("d"), output.get_by_text(code).inner_text()
        drag(page, middle(output.locator(".noUi-handle").first), 70)
        expect(output.get_by_text(code)).not_to_have_text(text)
        expect(line).not_to_have_attribute("d", before)

    text = output.get_by_text(code).inner_text()
    drag(page, middle(output.get_by_role("slider", name="bin edge 1")), 15)
    expect(output.get_by_text(code)).not_to_have_text(text)
    assert in_kernel(page, "bin_width['origin']") > 0
    output.get_by_label("data", exact=True).select_option("galaxies")  # the slider's range changes
    expect(output).to_contain_text("bins of width 2800.")
    output.locator(".noUi-handle").first.press("ArrowRight")
    expect(output).to_contain_text("bins of width 3000.")


def change_data(output):
    """The legend takes the place of a tick when the ticks get fewer. It must not keep its text."""
    legend = output.locator("text:has(tspan)").first
    for name, ylabel in ("galaxies", "velocity"), ("Old Faithful eruptions", "eruption"):
        output.get_by_label("data", exact=True).first.select_option(label=name)
        expect(output.locator(".logspline-view > svg")).to_contain_text(ylabel)
        assert legend.text_content() == "".join(legend.locator("tspan").all_text_contents())


def upload_and_download(page, output, folder):
    x = np.random.default_rng(0).normal(50, 5, 300)
    rows = "".join(f"{value},{'remark' * 6500}\n" for value in x)  # past Jupyter's usual 10 MB
    assert (folder / "mine.csv").write_text(f"<b>cost</b> $,remarks\n{rows}") > 11e6
    with page.expect_file_chooser() as chooser:
        output.get_by_role("button", name="Upload, up to 100 MB").click()
    chooser.value.set_files(folder / "mine.csv")
    expect(output).to_contain_text("column='<b>cost</b> $'")
    expect(output.locator(".logspline-view > svg")).to_contain_text("<b>cost</b> $")

    expect(output.locator("details")).to_contain_text("300 exact")
    for text in ("Download the figure", "Download the saved fit"):
        with page.expect_download() as download:
            output.get_by_text(text).click()
        download.value.save_as(folder / download.value.suggested_filename)
    assert (folder / "fit.png").read_bytes().startswith(b"\x89PNG")
    np.testing.assert_allclose(ls.load(folder / "fit.json").pdf(x), ls.fit(x).pdf(x), rtol=1e-6)

    output.get_by_label("bounds: from").fill("50")
    output.get_by_label("bounds: from").press("Enter")
    expect(output).to_contain_text("lie below bounds[0]=50")
    expect(curve(output)).to_be_hidden()

    (folder / "huge.csv").write_bytes(b"1.5\n" * 27_000_000)  # more than the socket takes
    with page.expect_file_chooser() as chooser:
        output.get_by_role("button", name="Upload, up to 100 MB").click()
    chooser.value.set_files(folder / "huge.csv")
    expect(output).to_contain_text("huge.csv has 108.0 MB")


def test_the_lab_from_run_all_to_reopening(tmp_path):
    cells = ["import logspline_nb as ls", *(f"{n} = ls.explore.{n}(); {n}" for n in NAMES)]
    with lab(tmp_path, cells) as url, new_page() as page:
        run_all(page, url)
        outputs = {name: page.locator("." + in_kernel(page, f"{name}._name")) for name in NAMES}
        stills = page.get_by_alt_text("The explorer, when it was run").filter(visible=True)
        expect(page.locator(".logspline-view")).to_have_count(len(NAMES))
        expect(stills).to_have_count(0)
        handle_knots(page, outputs["knots"])
        move_sliders(page, outputs)
        change_data(outputs["penalty"])
        upload_and_download(page, outputs["workbench"], tmp_path)
        assert not page.get_by_text("Jupyter news").count()
        assert not page.locator("[data-mime-type='application/vnd.jupyter.stderr']").count()

        command(page, "docmanager:save")
        page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
        page.goto(url)
        expect(page.get_by_text("model not found")).to_have_count(len(NAMES))
        expect(page.get_by_text("model not found").filter(visible=True)).to_have_count(0)
        expect(stills).to_have_count(len(NAMES))


def test_the_site_replays_from_disk(tmp_path):
    pytest.importorskip("myst_nb")
    build = [sys.executable, "-m", "sphinx", "-q", "-c", "docs", ".", tmp_path]
    subprocess.run(
        [*build, "-D", "include_patterns=README.md,nbs/explorers.ipynb"],
        cwd=ROOT,
        check=True,
        capture_output=True,
    )
    with new_page(offline=True) as page:
        page.goto((tmp_path / "nbs/explorers.html").as_uri())
        expect(page.locator(".replay .logspline-view")).to_have_count(5)
        for replay in page.locator(".replay").all():
            before = (picture := replay.locator(".logspline-view > svg")).inner_html()
            replay.get_by_role("slider").first.press("End")
            expect(picture).not_to_have_js_property("innerHTML", before)
        expect(page.locator(".replay p").first).to_have_text(
            ls.explore.knot_count().set(knots=25).caption
        )
        frames = page.locator(".replay + script").all_text_contents()
        assert 0 < sum(map(len, frames)) < 500_000
