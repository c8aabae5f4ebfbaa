import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import cases

import attainable as at

CLEAN = "name,lower,upper\nCafé,1200,25000\nb,-3,9\nc,0,\n"
EXPECTED = at.Problem(15, [1200, -3, 0], [25000, 9, None], names=["Café", "b", "c"])
PAPER = "name,lower,upper\na,4,5\nb,2,9\nc,3,5\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_encodings_delimiters_and_line_ends(read, encoding, delimiter, newline):
    assert read(CLEAN.replace(",", delimiter).replace("\n", newline).encode(encoding)) == EXPECTED


@pytest.mark.parametrize(
    "text",
    [
        CLEAN.replace("name,lower,upper", " NAME , Min ,MAXIMUM"),
        CLEAN.replace("name,lower,upper", "Project,Lower bound (€),max_spend"),
        CLEAN.replace("name,", ","),
        "Minimum, maximum by site\n,,\n\n" + CLEAN,
        '"An open quote; and 5"" more"\n' + CLEAN,
        "sep=;\n" + CLEAN.replace(",", ";"),
        CLEAN.replace("\n", ",,\n\n"),
        CLEAN + "\nMade-up figures,,\n",
        CLEAN + "# a remark, with a comma\nSource: made up\n",
        CLEAN.replace("b,", "name,lower,upper\nb,"),
        CLEAN.replace("c,0,", "\nc,,"),
        CLEAN.replace("c,0,", "c,0,inf"),
        CLEAN.replace("1200,25000", "1200.0,2.5e4"),
        CLEAN.replace("1200,25000", '"1,200","$25,000.00"').replace("-3", "(3)"),
        CLEAN.replace("1200,25000", "1\xa0200,25'000").replace("-3", "\u22123"),
        CLEAN.replace("Café,1200,25000", '"Café" , "1200" , "25000" '),
        "name;lower;upper\nCafé;1.200;25.000\nb;-3;9\nc;0;\n",
        "name;lower;upper\nCafé;1.200,00 €;25000,0\nb;-3,000;9,000\nc;0;\n",
        "name\tlower\tupper\nCafé\t1,200\t25,000\nb\t-3\t9\nc\t0\t\n",
        'id,upper,remark,name,lower\n1,25000,"two\nlines",Café,1200\n2,9,,b,-3\n3,,,c,0\n',
    ],
)
def test_forms_that_spreadsheets_save(read, text):
    assert read(text) == EXPECTED


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("name,lower,uper\na,1,2\n", "line 1: the heading 'uper' may be a misspelt 'upper'"),
        ("name,lower,upper\n", "line 1: there is no activity"),
        ("name,lower,min,upper\na,1,1,2\n", "line 1: the columns 'lower' and 'min'"),
        ("name,lower,upper,group,group max\na,1,2,g,5\n", "line 1: the column 'group max'"),
        (PAPER + "d,1,2.5\n", "line 5: a bound of 'd' is 2.5, which needs a step: .* --step 0.1"),
        (PAPER + "d,1,1.500\n", "line 5: .* may mean 1.5 or 1500"),
        (PAPER.replace(",", ";") + "d;1;2,000\n", "line 5: .* may mean 2000 or 2"),
        (PAPER + "d,1,1.23457E+11\n", "line 5: .* may have rounded"),
        (PAPER + "d,1,2,000\n", "line 5: the row has more cells"),
        (PAPER + 'd,1,"1,23,4"\n', "line 5: .* must be a number"),
        (PAPER + "d,n/a,2\n", "line 5: the lower bound"),
        (PAPER + "d,1,50%\n", "line 5: the upper bound"),
        (PAPER + "d,1,-inf\n", "line 5: the upper bound"),
        (PAPER + "d,inf,5\n", "line 5: the lower bound of 'd' cannot be 'inf'"),
        (PAPER + "d,∞,5\n", "line 5: the lower bound of 'd' cannot be"),
        (PAPER + "d,1\n", "line 5: the row ends before"),
        (PAPER + "d,3,2\n", "line 5: 'd' has the lower bound 3 above"),
        (PAPER + "a,1,2\n", "line 5: the name 'a' is on line 2"),
        (PAPER + ",1,2\n", "line 5: the row has no name"),
        (PAPER + "All of these figures are made up,,\n", "line 5: .* may be a remark"),
        ('name,lower,upper,remark\na,1,2,"open\nb,1,2,\n', "line 2: a quote"),
        ("name,lower,upper,step\na,1,2,0\n", "line 2: the step"),
        ("name,lower,upper\nПляж,1,2\n".encode("cp1251"), "line 2: .* code page"),
        ("name,lower,upper\nŁódź,1,2\n".encode("cp1250"), "line 2: .* code page"),
        (b"PK\x03\x04", "workbook"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_line(read, text, message):
    with pytest.raises(at.InputError, match=message):
        read(text)


def test_options_settle_what_is_ambiguous(read):
    assert read("name,lower,upper\nŁódź,1,2\n".encode("cp1250"), encoding="cp1250").names == ("Łódź",)
    assert [read(PAPER + "d,1,2.000\n", decimal=mark).upper[3] for mark in ".,"] == [2, 2000]


@pytest.mark.parametrize(
    ("text", "note"),
    [
        (CLEAN.encode("cp1252"), "Windows-1252"),
        ("name,lower,upper,wieght\na,1,2,3\n", "'wieght' is left out"),
        (PAPER + "Overheads,,\n", "line 5 holds only"),
        (PAPER + "Everything,9,19\n", "sums of the columns"),
    ],
)
def test_a_guess_is_not_silent(read, caplog, text, note):
    read(text)
    assert note in caplog.text


@pytest.mark.parametrize(
    "row", ["Total,9,19", "TOTAL:,,19", "Grand total,15,15", "Sum,8,20", ",9,19", "Total cost,9,19", "Total,,"]
)
def test_a_total_row_is_no_activity(read, row):
    assert read(f"{PAPER}{row}\n") == read(PAPER)


@pytest.mark.parametrize(
    ("row", "total"), [("Total,9,19", None), ("Total,15,15", 15), ("Required total,9,19", (9, 19))]
)
def test_a_total_row_can_state_the_total(read, row, total):
    assert read(f"{PAPER}{row}\n", None) == read(PAPER, total)


@pytest.mark.parametrize("rows", ["Total,,15\n", "Total budget,15,15\n", "Sales total,1,2\nd,0,1\n"])
def test_an_unclear_total_row_is_refused(read, rows):
    with pytest.raises(at.InputError, match="line 5"):
        read(PAPER + rows, None)


def test_subtotals_are_left_out_but_other_names_are_not(read):
    text = "name,min,max\na,1,2\nb,1,3\nSubtotal,2,5\nTotal quality,0,4\nLump sum,1,1\nSubtotal,1,5\nTotal,3,10\n"
    assert read(text).names == ("a", "b", "Total quality", "Lump sum")


def test_rows_named_after_groups_bound_and_nest_them(read):
    text = "name,lower,upper,weight,group\nN,3,9,,\nNE,,4,,N\na,0,5,2,NE\nb,0,5,,NE\nc,0,5,,N\nS,0,5,,S\n"
    groups = [at.Group([0, 1, 2], 3, 9, name="N"), at.Group([0, 1], upper=4, name="NE"), at.Group([3], name="S")]
    assert read(text) == at.Problem(15, 0, 5, names=["a", "b", "c", "S"], weights=[2, 1, 1, 1], groups=groups)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("North,0,9,South\nSouth,0,9,North\n", "inside itself"),
        ("north,0,9,\n", "almost alike"),
        ("North,0,9,\nb,0,5,NORTH\n", "almost alike"),
        ("Total North,0,9,\nb,0,5,\n", "looks like a total"),
        ("North,9,0,\n", "line 3: .* above"),
    ],
)
def test_faulty_groups_are_refused(read, rows, message):
    with pytest.raises(at.InputError, match=message):
        read("name,lower,upper,group\na,0,5,North\n" + rows)


def test_groups_nested_past_the_limit_are_refused(read):
    rows = "".join(f"x{i},0,1,g{i}\ng{i},0,9,g{i + 1}\n" for i in range(5000))
    with pytest.raises(at.LimitError, match="members"):
        read("name,lower,upper,group\n" + rows)


@given(cases)
def test_a_problem_is_written_whole_or_refused(path, case):
    try:
        at.write(case.problem, path)
    except at.InputError as error:
        assert "write JSON" in str(error)
        assert case.values or case.groups
    else:
        assert list(at.points(at.read(path))) == case.points()


def test_everything_that_csv_holds_round_trips(path):
    groups = [at.Group([0, 1], name="=in"), at.Group([0, 1, 2], 0, 7, name="Total"), at.Group([3], total=2, name="g")]
    lower, upper = [None, 0, -(7**6000), 0], [None, 9, 3, 4]
    problem = at.Problem((None, 9), lower, upper, weights=[1, -2, 0, 1], step=[1, 3, 1, 1], groups=groups)
    at.write(problem, path)
    assert at.read(path) == problem


@pytest.mark.parametrize(
    "problem",
    [
        at.Problem.table([2, 2], [2, 2]),
        at.Problem(2, [0, 0], values={0: [0, 2]}),
        at.Problem(2, [0, 0], groups=[at.Group([0, 1], upper=3, weights=[1, 2])]),
        at.Problem(2, [0, 0], groups=[at.Group([1], upper=3, name="x0")]),
    ],
)
def test_what_csv_cannot_hold_is_refused(tmp_path, problem):
    with pytest.raises(at.InputError, match="CSV cannot hold"):
        at.write(problem, tmp_path / "lost.csv")
    assert not list(tmp_path.iterdir())


AWKWARD = [
    "=1+1",
    "+a",
    "-",
    "@SUM(A1)",
    "\t=1",
    "'=1",
    "'t",
    "Total",
    "Required total",
    "",
    " a ",
    'a,"b";\r\n=c',
    "# é",
]


@given(st.lists(st.sampled_from(AWKWARD) | st.text('ab=-#,;"\n\r é1{', max_size=5), min_size=1, unique=True))
def test_names_round_trip_and_are_never_formulas(path, names):
    at.write(problem := at.Problem(3, names=names), path)
    assert at.read(path) == problem
    with path.open(encoding="utf-8-sig", newline="") as stream:
        assert not [cell for row in csv.reader(stream) for cell in row if cell.startswith(tuple("=+-@\t\r"))]
