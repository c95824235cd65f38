import matplotlib
import pytest

from reviewer.evaluation.text_table import Table
from reviewer.reports.paper import fonts
from reviewer.reports.paper.pages import wrapped
from reviewer.reports.paper.plate import Plate, add_axes, add_legend
from reviewer.reports.paper.saving import write_pdf, write_plate
from tests.outputs import pages_of, picture_of, text_of

NAMES = ["李伟", "張偉", "やまだ太郎", "김민준", "Иванов", "Ελένη", "Żółć", r"$\frac{a}$_%&\x"]


def legend_plate(name):
    def draw(figure, left, top):
        axes = add_axes(figure, (left + 0.5, top, 3, 1), "", "")
        axes.plot([0, 1], label=name)
        add_legend(axes, (1, 1), 1)

    return Plate("plate", "Title", "", 1.5, draw)


def test_names_in_any_script_are_text_in_headings_tables_legends_and_footers(tmp_path):
    def fill(pages):
        pages.heading(" ".join(NAMES))
        pages.table(Table("Names", ("Name", "N"), [(name, "1") for name in NAMES]))
        pages.plate(legend_plate(f"_{NAMES[0]}{NAMES[-1]}"))

    write_pdf(tmp_path / "a.pdf", "Title", fill, subject=NAMES[2])
    text = text_of(tmp_path / "a.pdf")
    assert [text.count(name) for name in NAMES] == [3, 2, 3, 2, 2, 2, 2, 3]


def test_chinese_is_drawn_as_itself(tmp_path):
    def ink(character):
        write_pdf(tmp_path / "a.pdf", "Title", lambda pages: pages.paragraph(character, 40))
        return (picture_of(tmp_path / "a.pdf", 1, 4)[:400] < 128).sum()

    assert ink("三") == pytest.approx(2.6 * ink("一"), rel=0.2)


def test_a_figure_of_its_own_takes_such_a_name_too(tmp_path):
    write_plate(tmp_path / "a.png", legend_plate("李伟"))  # a missing glyph warns, which fails
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_a_character_that_no_font_has_is_named_and_accents_are_composed():
    assert fonts.printable("e\u0301 \n か\u3099\x00\udc80") == "é が[U+0000][U+DC80]"


def test_text_without_spaces_wraps_and_loses_nothing():
    lines = list(wrapped("心電図" * 60, 10, 3))
    assert "".join(lines) == "心電図" * 60
    assert 2.8 < max(fonts.width(line, 10) for line in lines) <= 3


def test_a_users_matplotlib_settings_do_not_rescale_a_page(tmp_path):
    with matplotlib.rc_context({"savefig.bbox": "tight", "text.usetex": True}):
        write_pdf(tmp_path / "a.pdf", "Title", lambda pages: pages.plate(legend_plate("a_b")))
    assert picture_of(tmp_path / "a.pdf", 1, 1).shape == pytest.approx((297, 210), abs=1)


def test_a_long_table_repeats_its_header_on_each_page(tmp_path):
    table = Table("Long", ("Hour", "Heading"), [(f"row{n}.", "1") for n in range(100)])
    write_pdf(tmp_path / "a.pdf", "Title", lambda pages: pages.table(table))
    pages = pages_of(tmp_path / "a.pdf")
    assert [page.count("Heading") for page in pages] == [1, 1]
    assert " ".join(pages).count("row") == 100
