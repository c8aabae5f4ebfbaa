"""A sheet is read rightly or with a note that names the doubt, and a clean one quietly. The sheets are made up."""

import random

import pytest

import attainable as at

ROWS = "Ads,1,50\nFairs,2,40\nPress,3,35\n"


def lines(text):
    return text.replace(" | ", "\n") + "\n"


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("Product,Min qty,Max qty,Low,High | A,1,5,10,20", "'High' as upper; 'Min qty' and 'Max qty' are left out"),
        ("Product,Min,Max,Capacity | A,1,5,10", "'Max' as upper; 'Capacity' is left out"),
        ("Product,Min order,Max spend | A,1,5", "'Min order' as lower and 'Max spend' as upper"),
        ("Product,Min price,Max price | A,1,5", "'Min price' as lower"),
        ("At most,At least,Channel | 5,1,A", "'Channel' as name, 'At least' as lower"),
        ("Ward,Min nurses,Max nurses | A,1,5", "'Max nurses' as upper"),
        ("name,min,max,Pack size | A,0,10,6", "'Pack size' is left out"),
        ("name,min,max,Pack size | A,0,10,500 ml", "'Pack size' is left out"),
        ("name,min,max,Gebinde | A,0,60,6", "'Gebinde' is left out"),
        ("name,min,max,Coefficient | A,0,60,6", "'Coefficient' is left out"),
        ("name,min,max,Fixed value | A,0,60,6 | B,0,5,", "'Fixed value' is left out"),
        ("name,min,max,In use | A,0,60,yes | B,0,5,no", "'In use' is left out"),
        ("name,min,max,Notes | A,0,60,Multiples of 6 | B,0,5,", "'Notes' is left out"),
        ("name,min,max,step,Increment | A,0,60,2,6", "'step' as step; 'Increment' is left out"),
        ("name,min,max,Abteilung | A,0,60,Sales | B,0,9,Sales | Sales,5,50,", "'Abteilung' is left out"),
        ("name,min,max, | A,0,60,Sales | B,0,9,Sales | Sales,5,50,", "column 4 is left out"),
        ("name,,min,max | A,6,0,60", "column 2 is left out"),
        ("name,Min (kg),Max (t) | A,0,60", "no unit converted"),
        ("name,Min %,Max % | A,0,60", "no unit converted"),
        ("Budget,100 | name,min,max | A,0,60", "line 1 is left out"),
        ("Total budget: $100 | name,min,max | A,0,60", "line 1 is left out"),
        ("name,min,max | A,0,60 |  | name,min,max | North,0,50", "line 4 repeats the header"),
        ("name,min,max | A,no limit,60", "allows negative values"),
    ],
)
def test_a_guessed_heading_or_a_passed_over_column_is_noted(read, caplog, text, note):
    read(lines(text))
    assert note in caplog.text


@pytest.mark.parametrize(
    ("rows", "doubted"),
    [
        ("A,1,50 | B,2,90 | All,3,140", ["All"]),
        ("A,0,50 | B,0,90 | Company,0,140", ["Company"]),
        ("Company,,140 | A,1,50 | B,2,90", ["Company"]),
        ("A,1,50 | B,2,90 | All sites,0,100", ["All sites"]),
        ("A,1,50 | B,2,90 | Envelope,100,100", ["Envelope"]),
        ("A,1,50 | B,3,90 | Average,2,70", ["Average"]),
        ("North,3,90 | A,1,50 | B,2,40 | South,4,70 | C,1,30 | D,3,40", ["North", "South"]),
        ("A,0,5 | B,0,4 | North,0,9 | C,0,3 | D,0,4 | South,0,7", ["North", "South"]),
        ("Rent,7,11 | North,3,90 | A,1,50 | B,2,40 | Fuel,5,31", ["North"]),
        ("Firm,7,160 | North,3,90 | A,1,50 | B,2,40 | South,4,70 | C,1,30 | D,3,40", ["North", "South"]),
        ("North,5,60 |   A,1,50 |   B,2,40 | South,0,50 |   C,1,30", ["North", "South"]),
        ("North,5,60 | - A,1,50 | - B,2,40", ["North"]),
        ("North:,5,60 | A,1,50 | B,2,40", ["North:"]),
        ("1 North,5,60 | 1.1 A,1,50 | 1.2 B,2,40", ["1 North"]),
        ("North,5,60 | North / A,1,50 | North / B,2,40", ["North"]),
        ("NORTH,5,60 | Ads,1,50 | Lab,2,40 | SOUTH,0,50 | Fuel,1,30 | Rent,3,40", ["NORTH", "SOUTH"]),
        ("North,5,60 | A,1,50 | B,2,40 |  | South,0,50 | C,1,30 | D,3,40", ["North", "South"]),
        ("A,1,50 | # B,2,40", ["# B"]),
    ],
)
def test_a_row_that_may_be_no_activity_is_noted(read, caplog, rows, doubted):
    names = read(lines("name,min,max | " + rows)).names
    assert [name for name in names if repr(name) in caplog.text] == doubted


@pytest.mark.parametrize("heading", ["Department", "Category", "Parent", "Cost centre", "Team name"])
def test_groups_under_another_heading(read, caplog, heading):
    rows = "A,0,60,Sales\nB,0,90,Sales\nC,0,90,\nSales,10,50,\n"
    assert read(f"name,Min,Max,{heading}\n{rows}") == read(f"name,Min,Max,group\n{rows}")
    assert f"{heading!r} as group" in caplog.text


@pytest.mark.parametrize(("heading", "noted"), [("Pack size", True), ("Lot", True), ("Multiple of", False)])
def test_steps_under_another_heading(read, caplog, heading, noted):
    assert read(f"Product,Min,Max,{heading}\nA,0,60,6\nB,12,,12\n").step.tolist() == [6, 12]
    assert (f"{heading!r} as step" in caplog.text) == noted


def test_a_capacity_is_a_better_bound_than_a_price(read, caplog):
    assert read("Product,Min order,Max price,Capacity\nA,1,5,10\nB,2,9,30\n").upper.tolist() == [10, 30]
    assert "'Capacity' as upper; 'Max price' is left out" in caplog.text


@pytest.mark.parametrize(
    "text",
    [
        "name,lower,upper | a,1,2 | b,2,3 | c,3,5",
        "name,lower,upper | site 1,0,5 | site 2,0,5 | site 3,0,10",
        "name, lower, upper | Ads, 1, 50 | TV, 2, 40 | All-terrain tyres, 0, 9",
        "Plan for 2031 |  | Project,Min,Max | " + ROWS,
        "Product,Min qty,Max qty | " + ROWS,
        "Item,Lower bound (€),Upper bound (€) | " + ROWS,
        ",name,lower,upper | 0,Ads,1,50 | 1,Fairs,2,40",
        "ID,name,min,max,Unit cost,benefit,Notes,Colour | 17,Ads,1,50,2.5,3,since 2019,red | 4,Lab,0,9,1,2,,blue",
        "name,min,max,Department,Spare | Ads,1,50,Sales, | Lab,0,9,Research,",
        "name,min,max,cost | 1,0,5,2 | 2,0,5,1",
        "name,lower,upper,exact | a,1,2,true",
        "name,lower,upper | a,unbounded,2 | b,-inf,inf",
    ],
)
def test_a_clean_sheet_is_read_quietly(read, caplog, text):
    read(lines(text))
    assert not caplog.text


@pytest.mark.parametrize(("size", "most"), [(5, 10), (12, 10), (12, 100), (60, 20), (60, 1000), (500, 300)])
def test_sums_that_come_about_by_chance_are_seldom_noted(path, caplog, size, most):
    rng = random.Random(size * most)
    for _ in range(40):
        names = ["".join(rng.choices("bcdfghjkpq", k=9)) for _ in range(size)]
        lower = [rng.randrange(most // 3) for _ in names]
        at.write(at.Problem(None, lower, [low + rng.randrange(1, most) for low in lower], names=names), path)
        at.read(path)
    assert len(caplog.records) <= 2
