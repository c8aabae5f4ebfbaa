"""Tables with margins and hidden cells, all made up."""

import pytest

import attainable as at

TABLE = "Region,x,y,z,Total | a,{0},{0},4,9 | b,{0},{0},6,9 | Total,2,6,10,18"
EXPECTED = at.Problem.table(
    {"a": 9, "b": 9}, {"x": 2, "y": 6, "z": 10}, [0, 0, 4, 0, 0, 6], [None, None, 4, None, None, 6]
)


@pytest.fixture
def table(read):
    return lambda text, total=None, **options: read(text.replace(" | ", "\n") + "\n", total, **options)


@pytest.mark.parametrize("mark", ["", "x", "X", "*", "..", "?", "(D)", "[c]", "n/a", "NaN", "suppressed"])
def test_blank_and_marked_cells_are_hidden(table, caplog, mark):
    found = at.bounds(problem := table(TABLE.format(mark)))
    assert problem == EXPECTED and not caplog.text
    assert (found.lower.tolist(), found.upper.tolist()) == ([0, 3, 4, 0, 1, 6], [2, 5, 4, 2, 3, 6])


@pytest.mark.parametrize(
    "text",
    [
        ",x,y,z,All | a,,,4,9 | b,,,6,9 | All,2,6,10,18",
        "Region,Total,x,y,z | Total,18,2,6,10 | a,9,,,4 | b,9,,,6",
        "Table 3 |  | ;x;y;z;Row total | a;;;4;9 | b;;;6;9 | Column total;2;6;10;",
        ",Region,x,y,z,Total | 0,a,,,4,9 | 1,b,,,6,9 | 2,Total,2,6,10,18",
        "Region,x,y,z,Total,Remarks | a,,,4,9,revised | b,,,6,9, | Total,2,6,10,18,",
        TABLE.format("x") + " | x = withheld to protect those who answered",
    ],
)
def test_margins_in_other_places_and_words(table, text):
    assert table(text) == EXPECTED


def test_cells_that_are_published_as_a_range(table):
    problem = table("R,x,y,z,Total | a,<5,<=5,1-4,9 | b,>1,≥1,2 to 3,9 | Total,,,,")
    assert problem.lower.tolist() == [0, 0, 1, 2, 1, 2]
    assert problem.upper.tolist() == [4, 5, 4, float("inf"), float("inf"), 3]


def test_graded_categories_are_no_bounds(table):
    assert at.count(table("R,Low,Medium,High,Total | a,x,x,4,9 | b,x,x,6,9 | Total,2,6,10,18")) == 3
    assert at.count(table("R,Low income,Other,Total | a,x,x,5 | b,x,x,3 | Total,2,6,8")) == 3


@pytest.mark.parametrize("headings", ["min,max,Total", "Min nurses,Max nurses,Total cost", "Low,High,Total"])
def test_bounds_beside_a_total_are_no_table(table, headings):
    assert table(f"name,{headings} | a,1,5,9 | b,2,6,9").upper.tolist() == [5, 6]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (TABLE.format("-"), "line 2: a dash is read as a hidden cell"),
        ("R,x,y,Total | a,,-1,4 | b,,,3 | Total,2,5,7", "line 2 has a negative number"),
        ("R,x,y,Total | a,,1,4 | b,,,3", "no row 'Total'"),
        ("R,x,y,Total | a,3,1,4 | Total,3,1,4", "no cell of it is hidden"),
    ],
)
def test_what_is_in_doubt_is_noted(table, caplog, text, note):
    table(text)
    assert note in caplog.text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (TABLE.format("some"), "line 2: the cell under 'x'"),
        (TABLE.format("5-1"), "line 2: .* above"),
        (TABLE.format("").replace("b,", "a,"), "line 3: .* 'a' twice"),
        (TABLE.format("").replace("b,", "Subtotal,"), "line 3: 'Subtotal' looks like a subtotal"),
        (TABLE.format("").replace("b,", ","), "line 3: .* no name"),
        (TABLE.format("").replace(",4,", ",4.5,"), "--step 0.1"),
        ("Region,x,y,Total", "no row"),
    ],
)
def test_faults_are_named(table, text, message):
    with pytest.raises(at.InputError, match=message):
        table(text)
