"""Sheets of daily sales: a row for each day and a column for each product."""

import shlex

import pytest

DAYS = "Date,Fig,Kiwi,Plum,Bought nothing\n9/8/2025,3,2,0,10\n9/9/2025,4,,5,20\n9/10/2025,,7,1,30\n"
LISTED = (
    "Date,assortment,Fig,Kiwi,Plum,Bought nothing\n9/8/2025,Fig|Kiwi|Plum,3,2,0,10\n"
    "9/9/2025,Fig|Plum,4,0,5,20\n9/10/2025,Kiwi|Plum,0,7,1,30\n"
)
PRICES = "Price,$1.50,$2.00,$1.75,\n"
MATRIX = "--layout=matrix"


def with_column(text, *cells):
    return "".join(f"{line},{cell}\n" for line, cell in zip(text.splitlines(), cells, strict=True))


def assert_read_rightly(run):
    assert run.json["sales"] == {"Fig": 7, "Kiwi": 9, "Plum": 6, "none": 60}
    assert run.json["offers"] == {"Fig": 44, "Kiwi": 53, "Plum": 82}


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        (DAYS, [MATRIX], ""),
        (DAYS.replace("Date", ""), [MATRIX], ""),
        (DAYS + "9/11/2025,,,,\n", [MATRIX], ""),
        (DAYS + PRICES, [MATRIX, "--where=Fig!=$1.50"], ""),
        (DAYS.replace("Bought nothing", "Left"), [MATRIX, "--outside=Left"], ""),
        (DAYS.replace(",,", ",-,"), [MATRIX], "'-' was read as not on offer"),
        (with_column(DAYS, "Weather", "sun", "rain", ""), [MATRIX], ""),
        (with_column(DAYS, "Total", 5, 9, 8), [MATRIX], "ignored the numbers in ['Total']"),
        (with_column(DAYS, "Summe", 5, 9, 8), [MATRIX, "--column=case=Summe"], ""),
        (LISTED, [], ""),
        (LISTED.replace("Bought nothing", "no_purchase"), [], ""),
    ],
)
def test_a_blank_is_not_on_offer_and_a_zero_is_unsold(csm, write, text, options, warning):
    run = csm("describe", write(text), *options, "--json")
    assert_read_rightly(run)
    assert (warning in run.err, bool(run.err)) == (True, bool(warning)), run.err
    assert ("a blank cell means not on offer" in run.out) == (MATRIX in options)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (DAYS, []),
        (DAYS + PRICES, []),
        (DAYS + "Total,7,9,6,60\nPrice,1,2,3,\n", []),
        (DAYS + "Total,7,9,6,60\nPrice,1,2,3,\n", ["--where=Date!=Total"]),
        (DAYS.replace("Date", "Day") + PRICES, []),
        (LISTED.replace("assortment", "On shelf"), []),
        (LISTED.replace("assortment", "On shelf"), [MATRIX]),
    ],
)
def test_the_hint_works_for_this_very_file(csm, write, text, options):
    refusal = csm("describe", path := write(text), *options)
    assert (refusal.status, "product=NAME" in refusal.err) == (2, False)
    hint = shlex.split(refusal.err.partition("can be read with")[2])
    assert_read_rightly(csm("describe", path, *options, *hint, "--json"))


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (LISTED.replace("Bought nothing", "Walked out"), "--outside 'Walked out'"),
        (DAYS.replace("Bought nothing", "Walked out"), "--outside 'Walked out'"),
        ("Date,Fig,Kiwi,Bought nothing\n9/8/2025,3,2,\n", "no column was read as no purchase"),
        (DAYS + "Summe,7,9,6,60\n", "row 5 is the sum"),
        (with_column(DAYS, "Summe", 5, 9, 8), "--column case=Summe"),
        (with_column(DAYS, "Besucher", 15, 29, 38), "--column case=Besucher"),
        (with_column(DAYS, "Tag", 1, 2, 3), "--column case=Tag"),
    ],
)
def test_naming_the_layout_does_not_silence_these(csm, write, text, warning):
    assert warning in csm("describe", write(text), MATRIX).err


@pytest.mark.parametrize(
    ("text", "causes"),
    [
        (DAYS + PRICES, ["row 5: Fig: '$1.50'", "--prices", "--where 'Date!=Price'"]),
        (DAYS + "Price,1,2,3,\n", ["row 5: 'Price'", "--prices"]),
        (DAYS + "Preis,1,2.5,3,\n", ["2.5 under 'Kiwi' in row 5", "--prices"]),
        (LISTED + "Price,,1.50,2,1.75,\n", ["row 5: 'Price'", "--prices"]),
        (DAYS + "Total,7,9,6,60\n", ["row 5: 'Total'"]),
        (DAYS.replace(",4,", ",sold out,"), ["row 3: Fig"]),
        (with_column(DAYS, "Lime", "2 pcs", "", "9 pcs"), ["row 2: Lime"]),
        (with_column(DAYS, "No sale", 1, 5, 2), ["could each be no purchase"]),
        ("menu,a\na,1\na,0.5\n", ["row 3", "0.5 under 'a' in row 3"]),
    ],
)
def test_a_refusal_names_the_cell(csm, write, text, causes):
    run = csm("describe", write(text), MATRIX)
    assert (run.status, [cause for cause in causes if cause not in run.err]) == (2, []), run.err


def test_a_listed_product_is_never_taken_for_no_purchase(csm, write):
    run = csm("describe", write("menu,Fig,Nothing\nFig|Nothing,3,4\n"), "--json")
    assert run.json["sales"] == {"Fig": 3, "Nothing": 4, "none": 0}


def test_an_audit_of_counts_gives_one_verdict(csm, write):
    run = csm("audit", write(DAYS), MATRIX, "--draws=19")
    assert "Not rejected" in run.out
    assert "Taken as exact, the shares match no consideration set model" in run.out
    assert "Not consistent" not in run.out


def test_a_fitted_model_predicts_each_number_once_and_its_revenue(csm, write, tmp_path):
    model, prices = (
        tmp_path / "model.json",
        write("product,price\nFig,1\nKiwi,2\nPlum,4\n", "p.csv"),
    )
    csm("fit", write(DAYS), MATRIX, "--prices", prices, "-o", model)
    rows = [line.split() for line in csm("predict", model, "Fig|Plum").out.splitlines() if line]
    assert [len(row) for row in rows[1:-1]] == [2] * 4
    fig, plum, revenue = (float(rows[i][-1].lstrip("≈")) for i in (2, 3, -1))
    assert revenue == pytest.approx(fig + 4 * plum)
