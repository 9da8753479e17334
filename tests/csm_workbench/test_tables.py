import gzip
import io
from contextlib import nullcontext

import pandas as pd
import pytest
from hypothesis import given, strategies as st

from csm_workbench import read_sales, read_table
from empirics import DataOptions
from theory import ChoiceTable, DataWarning, InputError, Logit, strategies

CLEAN = "assortment,choice,probability\ncafé|007,café,0.25\ncafé|007,007,0.5\nNA,NA,0.125\n"
EXPECTED = ChoiceTable(
    ["café", "007", "NA"], {("café", "007"): {"café": "1/4", "007": "1/2"}, ("NA",): {"NA": "1/8"}}
)


def workbook(text, sheets=("data",)):
    buffer, frame = (
        io.BytesIO(),
        pd.read_csv(io.StringIO(text), dtype={"choice": str}, na_filter=False),
    )
    with pd.ExcelWriter(buffer) as writer:
        for sheet in sheets:
            frame.to_excel(writer, sheet_name=sheet, index=False, startrow=2)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";").replace(".", ","),
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", " , "),
        "Spring survey, wave 2\n\n" + CLEAN.replace("\n", "\n,,\n"),
        CLEAN.replace("assortment,choice,probability", " Assortment ,CHOICE,Probability"),
        CLEAN.replace("0.25", "25%").replace("0.5", "50 %").replace("0.125", "1/8"),
        CLEAN.replace("café|007", "007;café"),
        CLEAN.replace("café|007", '"007, café"', 1),
        CLEAN.replace("café|007", '"{café, 007}"'),
        CLEAN.replace("café|007", "\"['café', '007']\""),
        gzip.compress(CLEAN.encode(), mtime=0),
        workbook(CLEAN),
    ],
    ids=range(18),
)
def test_files_as_people_save_them(write, content):
    assert read_table(write(content)) == EXPECTED


@pytest.mark.parametrize(
    ("encoding", "names", "plain_rows"),
    [
        ("cp1252", ["Brötchen", "café"], 0),
        ("cp1250", ["káva", "čaj", "řízek"], 0),
        ("cp1250", ["gołąbki", "żurek"], 0),
        ("cp1251", ["кофе", "чай"], 0),
        ("cp932", ["お茶", "コーヒー"], 0),
        ("utf-8", ["čaj", "お茶"], 0),
        ("utf-16-le", ["čaj", "お茶"], 0),
        ("cp1252", ["Brötchen", "café"], 30_000),
        ("utf-8", ["čaj", "お茶"], 30_000),
        ("utf-16-le", ["čaj", "お茶"], 30_000),
    ],
)
def test_the_encoding_is_found(write, encoding, names, plain_rows):
    rows = "".join(f"{'|'.join(names)},{name}\n" for name in names)
    text = "assortment,choice\n" + "tea,none\n" * plain_rows + rows
    with nullcontext() if "utf" in encoding else pytest.warns(DataWarning, match=encoding):
        assert {*read_table(write(text.encode(encoding))).products} - {"tea"} == {*names}


def test_an_accent_past_the_bytes_examined_is_utf_8_or_refused(write, monkeypatch):
    monkeypatch.setattr("csm_workbench.formats.files._DETECTED_BYTES", 50)
    text = "assortment,choice\n" + "tea,none\n" * 10 + "café,café\n"
    assert read_table(write(text.encode())).products == ("café", "tea")
    with pytest.raises(InputError, match="not text in utf-8"):
        read_table(write(text.encode("cp1252")))


def test_mixed_encodings_are_not_read_in_silence(write):
    with pytest.warns(DataWarning, match="is not UTF-8"):
        read_table(write("assortment,choice\ncafé,none\n".encode() + b"caf\xe9,none\n"))


def test_pounds_as_excel_saves_them(write):
    with pytest.warns(DataWarning, match="is not UTF-8"):
        sales = read_sales(write("week,product,price\n1,tea,£2.50\n".encode("cp1252")))
    assert sales.prices == {"tea": 2.5}


@pytest.mark.parametrize(("saved", "named"), [("mac-roman", "mac-roman"), ("utf-8-sig", "utf-8")])
def test_a_named_encoding_needs_no_warning(write, saved, named):
    assert read_table(write(CLEAN.encode(saved)), DataOptions(encoding=named)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("assortment,choice\nTea,Tea\ntea,none\n", "'Tea' and 'tea'"),
        ("date,product,branch\n2024-01-01,a,x\n", "ignored .*branch"),
    ],
)
def test_doubtful_readings_warn(write, text, doubt):
    with pytest.warns(DataWarning, match=doubt):
        read_table(write(text))


def test_a_frame_may_hold_collections():
    frame = pd.DataFrame({"assortment": [("a", "b,c")] * 3, "choice": ["a", "none", "a"]})
    assert read_table(frame).counts(["a", "b,c"]) == {"a": 2, "b,c": 0, None: 1}


def test_a_product_named_none(write):
    path = write("assortment,choice\nnone|tea,none\nnone|tea,left\n")
    with pytest.raises(InputError, match="outside='none'"):
        read_table(path)
    table = read_table(path, DataOptions(outside="left"))
    assert table.counts(["none", "tea"]) == {"none": 1, "tea": 0, None: 1}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("assortment,choice,count\na,a,1\na,b,2\n", "row 3: 'b' was chosen but not offered"),
        ("assortment,choice,count\na,a,-1\n", "row 2: count: '-1' is negative"),
        ("assortment,choice,count\na,a,1.5\n", "row 2: .* not a whole number"),
        ("assortment,choice,count\na,a,\n", "row 2: count: the cell is empty"),
        ("assortment,choice,count\na,a,1e999999999\n", "row 2: .* limit"),
        ("assortment;choice;count\na;a;1.000\n", "row 2: .*decimal="),
        ("assortment,choice,probability\n\na,a,0.7\na,none,0.7\n", "row 3: .* sum to 7/5"),
        ("assortment,choice,probability\na,a,0.2\na,a,0.2\n", "row 3: .* already"),
        ("assortment,choice,probability\na,a,0,5\n", "row 2: 4 cells under 3 headers"),
        ("assortment,choice,frequency\na,a,5\n", "looks like an amount"),
        ("assortment,choice,Anzahl\na,a,5\na,none,7\n", "looks like an amount"),
        ("assortment,choice,count\na,a,1.000\na,none,500\n", "row 2: .*decimal="),
        ("assortment,choice\na|a,a\n", "row 2: .* twice"),
        ("assortment,choice\na,\n", "row 2: the choice is empty"),
        ('assortment,choice\n"a,a\nb,b\n', "row 2: a quote"),
        ("assortment,choice\n", "no rows"),
        ("offer,choice\na,a\n", "'assortment': 'NAME'"),
        ("", "empty"),
        (b"\x1f\x8b\x08broken", "gzip"),
        (b"PK\x03\x04broken", "workbook"),
        pytest.param(workbook(CLEAN, ("one", "two")), "DataOptions.sheet", id="sheets"),
    ],
)
def test_bad_tables_name_file_row_and_cause(write, content, cause):
    with pytest.raises(InputError, match=rf"data\.csv.*{cause}"):
        read_table(write(content))


@given(
    strategies.tables(1, 3),
    st.sampled_from(",;\t"),
    st.sampled_from(["|", ";", ", "]),
    st.randoms(),
)
def test_any_table_round_trips(tmp_path_factory, table, delimiter, separator, source):
    rows = table.to_dict()["table"]
    source.shuffle(rows)
    frame = pd.DataFrame(rows).assign(assortment=lambda f: f.assortment.map(separator.join))
    path = tmp_path_factory.mktemp("tables") / "table.csv"
    frame.to_csv(path, sep=delimiter, index=False)
    assert read_table(path) == table


@given(strategies.tables(1, 3), st.permutations(["a", "green tea", "none", "1,5 l", "count", "7"]))
def test_a_printed_table_is_read_back(tmp_path_factory, table, names):
    renamed = dict(zip(table.products, names)) | {None: None}
    rows = {
        tuple(map(renamed.get, menu)): {renamed[c]: p for c, p in table.probabilities(menu).items()}
        for menu in table.assortments
    }
    table = ChoiceTable(names[: len(table.products)], rows)
    path = tmp_path_factory.mktemp("tables") / "table.txt"
    path.write_text(f"A title, with a comma\n\n{table}\n\nA remark.\n")
    assert read_table(path) == table


def test_a_counterexample_goes_straight_into_an_audit(csm, write):
    printed = csm("explore", "--assume=regularity", "--claim=symmetric_cannibalization").out
    axioms = csm("audit", write(printed), "--json").json["axioms"]
    assert axioms["regularity"]["holds"] is True
    assert axioms["symmetric_cannibalization"]["holds"] is False


def test_a_printed_table_that_is_cut_rounded_or_shifted_is_not_taken_as_it_stands(write):
    with pytest.raises(InputError, match="more rows"):
        read_table(write(str(Logit(dict.fromkeys("abcdefgh", 1)).table())))
    with pytest.warns(DataWarning, match="rounded"):
        read_table(write(str(Logit({"a": f"{3**60}/{2**95}"}).table())), tolerance="1e-9")
    with pytest.raises(InputError, match="not under the headers"):
        read_table(write("assortment  a    none\n{a}        1/2  1/2\n"))


@pytest.mark.filterwarnings("ignore::theory.DataWarning")
@given(st.text('ab|;,"{}\n\t 0.5%-none', max_size=40))
def test_any_text_is_read_or_refused(tmp_path_factory, text):
    path = tmp_path_factory.mktemp("tables") / "table.csv"
    path.write_text("assortment,choice,count\n" + text)
    try:
        table = read_table(path)
    except InputError:
        return
    assert all(sum(table.probabilities(names).values()) == 1 for names in table.assortments)
