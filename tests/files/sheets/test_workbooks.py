"""Workbooks, all made up."""

import datetime
import random
import sys
import zipfile

import pytest

import attainable as at
from attainable.cli import main

pytest.importorskip("python_calamine")
openpyxl = pytest.importorskip("openpyxl")

PLAN = [["name", "min", "max"], ["A", 1, 5], [2031, 0, 1200]]
EXPECTED = at.Problem(15, [1, 0], [5, 1200], names=["A", "2031"])


@pytest.fixture
def workbook(tmp_path):
    def save(merged=(), hidden=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name in hidden else "visible"
            for row in rows:
                sheet.append(row)
            for cells in merged:
                sheet.merge_cells(cells)
        book.save(tmp_path / "plan.xlsx")
        return tmp_path / "plan.xlsx"

    return save


def test_the_sheet_that_holds_a_problem_is_found(workbook, caplog):
    placed = [["Plan of", datetime.date(2031, 1, 1)], [], *([None, *row] for row in PLAN)]
    assert at.read(workbook(Cover=[["Made up"]], Empty=[], Old=PLAN[:2], Plan=placed, hidden=["Old"]), 15) == EXPECTED
    assert not caplog.text


def test_a_choice_between_sheets_is_noted_or_made(workbook, caplog):
    path = workbook(Draft=PLAN[:2], Plan=PLAN)
    assert [at.read(path, 15, sheet=sheet) for sheet in ("Plan", "plan", 1)] == [EXPECTED] * 3
    assert not caplog.text
    assert len(at.read(path, 15)) == 1
    assert "'Draft', and not 'Plan'" in caplog.text
    for absent in ("Final", 2):
        with pytest.raises(at.InputError, match="only 'Draft' and 'Plan'"):
            at.read(path, sheet=absent)


@pytest.mark.parametrize("cell", ["#REF!", "=B2*2", True, datetime.date(2031, 1, 1)])
def test_a_cell_without_a_number_is_not_read_as_no_bound(workbook, cell):
    with pytest.raises(at.InputError, match=r"sheet 'Plan': row 4: the upper bound of 'C'"):
        at.read(workbook(Cover=[["Made up"]], Plan=[*PLAN, ["C", 0, cell]]))


def test_a_formula_is_read_by_its_stored_value(workbook, tmp_path):
    path = workbook(Plan=[PLAN[0], PLAN[1], [2031, 0, "=C2*240"]])
    with zipfile.ZipFile(path) as source, zipfile.ZipFile(tmp_path / "computed.xlsx", "w") as target:
        for part in source.namelist():
            data = source.read(part).replace(b"<v />", b"<v>1200</v>").replace(b"<v></v>", b"<v>1200</v>")
            target.writestr(part, data)
    assert at.read(tmp_path / "computed.xlsx", 15) == EXPECTED


def test_merged_cells(workbook):
    rows = [["group", "name", "max"], ["G", "A", 5], [None, "B", 7], [None, "G", 9]]
    assert at.read(workbook(["A2:A3"], Plan=rows)).groups[0].members == ("A", "B")
    with pytest.raises(at.InputError, match=r"row 3: .*MERGED"):
        at.read(workbook(["C2:C3"], Plan=rows))


@pytest.mark.parametrize("faulty", [False, True])
def test_an_open_document_sheet(tmp_path, caplog, faulty):
    def cell(value):
        if isinstance(value, str):
            return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return f'<table:table-cell office:value-type="float" office:value="{value}"/>'

    error = '<table:table-cell office:value-type="string" office:string-value="" calcext:value-type="error"/>' * faulty
    rows = "".join(f"<table:table-row>{''.join(map(cell, row))}{error}</table:table-row>" for row in PLAN)
    with zipfile.ZipFile(tmp_path / "plan.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest:manifest/>")
        table = f'<office:spreadsheet><table:table table:name="Plan">{rows}</table:table></office:spreadsheet>'
        archive.writestr("content.xml", f"<office:document-content>{table}</office:document-content>")
    assert at.read(tmp_path / "plan.ods", 15) == EXPECTED
    assert ("errors" in caplog.text) == faulty


def test_costs_from_another_sheet_of_the_same_workbook(workbook, capsys):
    path = str(
        workbook(Plan=[["name", "max"], ["A", 1], ["B", 1]], Costs=[["name", 0, 1], ["A", 0, 2.125], ["B", 0, 3]])
    )
    assert main(["solve", path, "--sheet", "Plan", "--total", "1", "--costs", path, "--json"]) == 0
    assert '"value": 2.125' in capsys.readouterr().out


def test_a_damaged_workbook_is_read_or_refused(workbook):
    path, rng, refused = workbook(Plan=PLAN), random.Random(0), 0
    data = path.read_bytes()
    for _ in range(60):
        cut = rng.randrange(4, len(data))
        path.write_bytes(data[:cut] + rng.randbytes(1) + data[cut + 1 :] * rng.randrange(2))
        try:
            assert at.read(path, 15) == EXPECTED
        except at.InputError:
            refused += 1
    assert refused


def test_without_the_extra_the_error_names_it(workbook, monkeypatch):
    monkeypatch.setitem(sys.modules, "python_calamine", None)
    with pytest.raises(at.InputError, match=r"attainable\[excel\]"):
        at.read(workbook(Plan=PLAN))


def test_text_has_no_sheets(read):
    with pytest.raises(at.InputError, match="no workbook"):
        read("name,max\nA,5\n", sheet="Plan")
