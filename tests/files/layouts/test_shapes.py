"""Sheets with other headings, a missing bound, or their activities side by side. The sheets are made up."""

import pytest

import attainable as at

CAPPED = at.Problem(15, 0, {"A": 5, "B": 7})


def lines(text):
    return text.replace(" | ", "\n") + "\n"


@pytest.mark.parametrize(
    "text",
    [
        "name,max | A,5 | B,7",
        "Item;Capacity | A;5 | B;7",
        "Plan, by item |  | Item,Limit,Cost | A,5,2 | B,7,3",
        "Item,Floor,Cap | A,0,5 | B,0,7",
        "Item,Spend floor,Spend ceiling | A,0,5 | B,0,7",
        "Item,At least,At most | A,0,5 | B,0,7",
        "Item,No less than,No more than | A,0,5 | B,0,7",
        "Item,MinQty,MaxQty | A,$ -,$5 | B, $-   ,$7",
        "Item;MIN_QTY;MAX_QTY | A;- €;5 € | B;-;7 €",
        "From,1 May,To,9 May | Item,>=,<= | A,0,5 | B,0,7",
        "name,A,B | min,0,0 | max,5,7",
        ",A,B | Maximum,5,7 | Minimum,,",
        "Plan for 2031 |  | Item;A;B | At most;5;7 | Cost;1;2",
    ],
)
def test_ordinary_sheets_are_read_quietly(read, caplog, text):
    assert read(lines(text)) == CAPPED
    assert not caplog.text


def test_a_sheet_without_upper_bounds_or_any(read):
    assert read(lines("name,min | A,1 | B,2")) == at.Problem(15, {"A": 1, "B": 2})
    assert read(lines("coin,weight | A,1 | B,2")) == at.Problem(15, weights={"A": 1, "B": 2})


def test_a_transposed_sheet_equals_the_upright_one(read):
    rows = [
        ["name", "lower", "upper", "step", "group"],
        ["Max", "0", "50", "5", "North"],
        ["b", "2", "", "", "North"],
        ["c", "1", "9", "", ""],
        ["North", "4", "40", "", ""],
        ["Required total", "10", "20", "", ""],
    ]
    upright, turned = ("\n".join(map(",".join, table)) for table in (rows, zip(*rows, strict=True)))
    assert read(turned, None) == read(upright, None)
    with pytest.raises(at.InputError, match="column 4: the upper bound of 'c'"):
        read(turned.replace("9", "nine"))


def test_activities_named_like_bounds_do_not_turn_a_sheet(read):
    assert read(lines("name,cap | Floor,5 | Cap,7 | Wall,9")).names == ("Floor", "Cap", "Wall")


def test_a_transposed_sheet_with_sums_is_no_two_way_table(read):
    assert read(lines("name,A,B,Total | min,0,0,0 | max,5,7,12")) == CAPPED


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Room,Floor,Capacity | A,1,5", "'Floor' as lower"),
        ("name,From,To | A,1,5", "'To' as upper"),
        ("name,min,Budget | A,1,5", "'Budget' is left out"),
        ("name,A,B | max,5,7 | Gebinde,2,3", "'Gebinde' is left out"),
    ],
)
def test_what_is_in_doubt_is_noted(read, caplog, text, note):
    read(lines(text))
    assert note in caplog.text


def test_columns_name_any_heading(read, caplog):
    text = lines("Nr,Was,Boden,Max,Decke (t),Preis,Dept | 1,A,1,99,5,2,G | 2,B,0,99,7,3,G | 3,G,1,99,9,,")
    columns = {"name": "was", "lower": "Boden", "upper": "Decke", "weight": "Preis", "group": "Dept"}
    groups = [at.Group([0, 1], 1, 9, name="G")]
    assert read(text, columns=columns) == at.Problem(15, [1, 0], {"A": 5, "B": 7}, weights=[2, 3], groups=groups)
    assert "'Max' is left out" in caplog.text


def test_columns_settle_a_guess_or_leave_a_column_out(read, caplog):
    assert read(lines("name,Floor,Capacity | A,0,5 | B,0,7"), columns={"lower": "Floor"}) == CAPPED
    assert read(lines("name,min,max,weight | A,1,5,9 | B,1,7,9"), columns={"lower": None, "weight": None}) == CAPPED
    assert read(lines("Year,2030,2031 | A,0,5 | B,0,7"), columns={"lower": "2030", "upper": "2031"}) == CAPPED
    assert read(lines("Was,A,B | Decke,5,7"), columns={"upper": "Decke"}) == CAPPED
    assert not caplog.text


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        ("name,max | A,5", {"upper": "Cap"}, "line 1 is 'name,max', and no line .* 'Cap'"),
        ("name,max | A,5", {"most": "max"}, "the key 'most'"),
        ("name,max | A,5", ["max"], "must be a mapping"),
        ("name,x,x | A,5,6", {"upper": "x"}, "2 columns are headed 'x'"),
        ("name,amount | A,5", None, "--columns"),
        ("name,minimun,max | A,1,5", None, "'minimun' may be a misspelt 'lower'"),
        ("name,min,max | A,1,-", None, "line 2: .* a dash"),
        ('{"version": 1, "upper": [1]}', {"upper": "x"}, "no columns"),
    ],
)
def test_faults_are_named(read, text, columns, message):
    with pytest.raises(at.InputError, match=message):
        read(lines(text), columns=columns)
