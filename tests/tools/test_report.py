import base64
import html
from html.parser import HTMLParser
from xml.etree import ElementTree

import pytest

import survgof as sg
from survgof.tools.command import main
from survgof.tools.report import report_page

TIME, GROUP = "<i>days</i> $\\nothing{$", "<script>alert(1)</script>"
LEVELS = {"male": '"><iframe src=x>', "female": "_女 $^$ &amp;"}
DATA = sg.datasets.load("lung").replace(LEVELS).rename(columns={"time": TIME, "sex": GROUP})


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.sources, self.text = set(), [], ""
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.sources += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def write_report(folder, *flags):
    DATA.to_csv(source := folder / "a&amp;b.csv", index=False)
    columns = ["--time", TIME, "--covariates", GROUP, "ecog", "--by", GROUP, "--drop-missing"]
    assert main([str(source), *columns, *flags, "--report", str(folder / "out.html")]) == 0
    return (folder / "out.html").read_text(encoding="utf-8")


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    return Page(write_report(tmp_path_factory.mktemp("report"), "--dist", "weibull", "lognormal"))


def test_the_report_has_verdict_ranking_settings_and_version(page):
    comparison = sg.compare(
        TIME,
        "event",
        ["weibull", "lognormal"],
        data=DATA.dropna(),
        covariates=[GROUP, "ecog"],
        by=GROUP,
    )
    figures = [f"{aic:.1f}" for aic in comparison.table.aic]
    for text in (
        comparison.conclusion,
        *figures,
        "Dropped 1 of 228",
        "drop missing",
        sg.__version__,
    ):
        assert text in page.text


def test_the_report_is_self_contained(page):
    assert len(page.sources) == 3
    assert all(source.startswith("data:image/svg+xml;base64,") for source in page.sources)
    assert "url(" not in page.text and "@import" not in page.text


def test_labels_stay_text_in_the_report_and_its_plots(page):
    assert not page.tags & {"script", "iframe", "i"}
    for label in (TIME, GROUP, *LEVELS.values(), "a&amp;b.csv"):
        assert label in page.text
    drawing = ElementTree.fromstring(base64.b64decode(page.sources[1].split(",")[1]))
    for label in (TIME, *LEVELS.values()):
        assert label in "".join(drawing.itertext())


def test_the_same_command_writes_the_same_page_and_only_json(tmp_path, capsys):
    first = write_report(tmp_path, "--dist", "weibull", "--json")
    out, err = capsys.readouterr()
    assert out.startswith("{") and out.endswith("}\n") and err.count("\n") == 1
    assert write_report(tmp_path, "--dist", "weibull") == first


def test_a_long_label_is_abridged_in_plots_only():
    label = "$a$ " * 50 + "end"
    data = DATA.replace(LEVELS["male"], label)
    comparison = sg.compare(TIME, "event", "weibull", data=data, by=GROUP)
    page = Page(report_page(comparison, "data", {}))
    drawing = "".join(
        ElementTree.fromstring(base64.b64decode(page.sources[1].split(",")[1])).itertext()
    )
    assert label in page.text and label not in drawing and "$a$ $a$ …" in drawing


@pytest.mark.filterwarnings("ignore:Glyph")
def test_labels_stay_text_in_notebook_displays():
    comparison = sg.compare(TIME, "event", "weibull", data=DATA, covariates=[GROUP], by=GROUP)
    for shown in (comparison, comparison.fits["weibull"], comparison.results["weibull"]):
        markup = shown._repr_html_()
        assert html.escape(GROUP) in markup and not Page(markup).tags & {"script", "iframe", "i"}
        shown.plot().figure.canvas.draw()  # raises if a label is parsed as mathematics
