"""Each kind of file that was once misread or refused, and the record of every reading."""

import gzip
import io
import warnings
import zipfile
from collections import Counter

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from csm_workbench import read_prices, read_sales
from empirics import DataOptions, describe
from theory import DataWarning, InputError

ORDER = "choice,BUS_AV,CAR_AV,RAIL_AV 2,1,1,1 2,1,1,1 2,1,1,1 3,1,1,1 1,1,1,1"
FROM_ZERO = "choice,fig,kiwi,lime 1,1,1,1 2,1,1,1 2,1,1,1 1,1,1,1"
PANEL = "person,task,alt,choice 1,1,fig,1 1,1,kiwi,0 1,2,fig,0 1,2,lime,1 2,1,fig,0 2,1,kiwi,1"
WEIGHTS = "caseid,alt,choice,weight 1,fig,1,30 1,kiwi,0,30 2,fig,0,10 2,kiwi,1,10"
DEFERRAL = 'menu,choice "fig,kiwi",fig "fig,lime", "kiwi,lime",lime'
PREFIX, SUFFIX = "--column=available=av_*", "--column=available=*_AV"
CODES = "--codes=1=BUS,2=RAIL,3=CAR"


def lines(text):
    return text.replace(" ", "\n").replace("␣", " ") + "\n"


@pytest.mark.parametrize(
    ("text", "options", "sales", "warning"),
    [
        ("choice,av_2,av_1,av_3 1,1,1,1 1,1,1,0 2,1,1,1 3,1,1,1 0,1,1,1", [PREFIX], {"1": 2, "2": 1, "3": 1, "none": 1}, ""),
        ("choice,av_2,av_3,av_4 2,1,1,1 2.0,1,1,0 3,1,1,1 0,1,1,1", [PREFIX], {"2": 2, "3": 1, "none": 1}, ""),
        ("choice,av_1,av_2 0,1,1 1,1,1", [PREFIX], {"1": 1, "none": 1}, "counted from 0"),
        (ORDER, [SUFFIX], {"BUS": 1, "CAR": 3, "RAIL": 1}, "1=BUS,2=CAR,3=RAIL; --codes"),
        (ORDER, [SUFFIX, CODES], {"BUS": 1, "RAIL": 3, "CAR": 1}, ""),
        (f"{ORDER} 2,1,0,1", [SUFFIX, CODES], {"BUS": 1, "RAIL": 4, "CAR": 1}, ""),
        (f"{ORDER} 0,1,1,1", [SUFFIX, CODES, "--where=choice!=0", "--where=choice!=3"], {"BUS": 1, "RAIL": 3}, ""),
        (f"{ORDER} 0,1,1,1", [SUFFIX, CODES], {"BUS": 1, "RAIL": 3, "CAR": 1, "none": 1}, "choice!=0"),
        (FROM_ZERO, [], {"fig": 2, "kiwi": 2}, "from 0 fits as well; --codes"),
        (FROM_ZERO, ["--codes=0=fig,1=kiwi,2=lime"], {"kiwi": 2, "lime": 2}, ""),
        ("choice,fig,kiwi 0,1,1 1,1,1 -1,1,0 0,1,0", ["--outside=-1"], {"fig": 2, "kiwi": 1, "none": 1}, "0=fig,1=kiwi"),
        ("choice,price.fig,price.kiwi,price.lime fig,2,3,4 kiwi,2,2,4 fig,1,3,4", [], {"fig": 2, "kiwi": 1}, ""),
        ("choice,price.fig,price.kiwi fig,2, kiwi,2,2", [], {"fig": 1, "kiwi": 1}, "not on offer"),
        ("CHOICE,PRICE.FIG,PRICE.KIWI fig,2,3 kiwi,2,2", [], {"fig": 1, "kiwi": 1}, ""),
        (ORDER.lower(), [SUFFIX, CODES], {"BUS": 1, "RAIL": 3, "CAR": 1}, ""),
        ("choice,cost1,cost2 2,5,3 2,4,4", [], {"2": 2}, ""),
        (DEFERRAL, ["--outside="], {"fig": 1, "lime": 1, "none": 1}, ""),
        (PANEL, ["--column=case=person+task"], {"fig": 1, "kiwi": 1, "lime": 1}, ""),
        (WEIGHTS, ["--column=count=weight"], {"fig": 30, "kiwi": 10}, ""),
        (WEIGHTS.replace("30", "0.5"), ["--column=count=weight"], {"fig": 0.5, "kiwi": 10}, ""),
        ("case,alt,choice 1,1,0 1,2,1", ["--codes=1=bus,2=car,␣used".replace("␣", " ")], {"car, used": 1}, ""),
        ("menu,choice 1|2,2", ["--codes=1=bus,2=car"], {"car": 1}, ""),
        ("CHOICE␣␣BUS_AV␣CAR_AV ␣1␣1␣1 ␣2␣␣1␣1␣ ␣1␣1␣0", [SUFFIX], {"BUS": 2, "CAR": 1}, "1=BUS,2=CAR"),
        ("ok!,menu,choice 1,a,a 0,a,none", ["--where=ok!=1"], {"a": 1}, ""),
        ("week,product " + "1,top " * 3 + " ".join(f"1,item{i}" for i in range(120)), [], {"top": 3, "none": 120}, "120 of 121 products, with 120 of 123 lines"),
    ],
)  # fmt: skip
def test_read_rightly_and_with_a_warning_only_where_there_is_doubt(
    csm, write, text, options, sales, warning
):
    run = csm("describe", write(lines(text)), *options, "--json")
    assert {name: count for name, count in run.json["sales"].items() if count} == sales
    assert run.json["choices"] == sum(sales.values())
    assert warning in run.err
    assert bool(run.err) == bool(warning)
    assert warning in " ".join(run.json["assumed"])


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        ("case,alt,choice,available 3,kiwi,0,0 3,fig,0,1 3,kiwi,1,1", [], "lists 'kiwi' twice"),
        (f"{ORDER} 2,1,0,1", [SUFFIX], "--codes"),
        (ORDER, [SUFFIX, "--codes=1=BUS,2=TRAM"], "names 'TRAM'"),
        (ORDER, [SUFFIX, "--codes=1=BUS,2=RAIL"], "'3' is no name, code or place"),
        ("choice,fig,kiwi 0,1,1 -1,1,1", [], "--outside='-1'"),
        (DEFERRAL, [], "--outside ''"),
        (PANEL, [], "--column case=person+task"),
        (WEIGHTS.replace("weight", "count"), [], "--column count=count"),
        (WEIGHTS.replace("0,30", "0,31"), ["--column=count=weight"], "one weight"),
        ("choice,av.fig,av.kiwi fig,1,0 kiwi,1,1", [], "--column 'available=av.*'"),
        ("ID,CHOICE,BUS_AV,CAR_AV 7,1,1,1 8,2,1,1", [], "--column 'available=*_AV'"),
        ("person;mode;choice;minutes 1;bus;1;30 1;car;0;20 2;bus;0;35 2;car;1;15", [], "--column case=person --column alternative=mode"),
        ("SOLD_ON,PRODUCT_ID,AMOUNT 2024-03-01,A1,1 2024-03-02,B2,2", [], "--column date=SOLD_ON --column product=PRODUCT_ID"),
        ("shown,taken a|b,a a|b,b", [], "--column assortment=shown --column choice=taken"),
        ('menu,choice "fig,kiwi,lime","fig,kiwi" "fig,kiwi",fig', [], "a choice of several products"),
        ("menu,choice fig|kiwi|lime,fig;kiwi", [], "a choice of several products"),
        ("choice,price.fig,price.kiwi fig,2,3 kiwi,2,2 lime,2,2", [], "'lime' is no name"),
        ("menu,choice abc,b ab,a", [], "no separator"),
        ("menu,choice a␣b,b", [], "--separator ' '"),
    ],
)  # fmt: skip
def test_an_error_points_to_the_cause(csm, write, text, options, cause):
    run = csm("describe", write(lines(text)), *options)
    assert (run.status, cause in run.err) == (2, True), run.err


def zipped(files):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return content.getvalue()


TABLE = "assortment,choice\nfig|kiwi,fig\nfig,none\n"


def test_a_zip_with_one_table_and_parquet(write, tmp_path):
    pd.DataFrame({"assortment": [["fig", "kiwi"], ["fig"]], "choice": ["fig", "none"]}).to_parquet(
        tmp_path / "t.parquet"
    )
    archive = zipped({"data/t.csv": TABLE, "README.txt": "text", "__MACOSX/._t.csv": "\0"})
    for path in (write(archive, "t.zip"), tmp_path / "t.parquet"):
        assert describe(read_sales(path)).sales == {"fig": 1, "kiwi": 0, None: 1}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (zipped({"a.csv": TABLE, "b.csv": TABLE}), "one table, not"),
        (zipped({"a.csv": TABLE})[:-9], "not a readable zip"),
        (gzip.compress(b"RDX3\nX\n\x00\x00\x00\x03" + bytes(50)), "an R data file"),
        (b"<stata_dta><header><release>118</release>", "a Stata file"),
        (bytes(range(256)) * 4, "a binary file"),
        (b"PAR1\x15\x04 cut short", "not a readable Parquet"),
    ],
    ids=range(6),
)
def test_other_files_are_named_for_what_they_are(write, content, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        read_sales(write(content))
    assert "--encoding" not in str(refusal.value)


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        (["#N/A", "none", 1], "A3 holds the error #N/A"),
        (["#REF!"] * 3, "A3 holds the error #REF!"),
        (["fig", "none", "#DIV/0!"], None),
    ],
)
def test_error_cells_are_refused_where_they_are_read(tmp_path, last, cause):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("data")
    for row in (["assortment", "choice", "remark"], ["fig", "fig", 1], last):
        sheet.append(row)
    book.save(path := tmp_path / "book.xlsx")
    if cause is None:
        assert read_sales(path, DataOptions(layout="table")).choices == 2
    else:
        with pytest.raises(InputError, match=cause):
            read_sales(path)


def test_a_total_is_no_product_unless_it_has_a_price_of_its_own(write):
    with pytest.warns(DataWarning, match="'Total'"):
        assert set(read_prices(write("product,price\ntea,2.50\ncoffee,3.10\nTotal,5.60\n"))) == {
            "tea",
            "coffee",
        }
    assert "Total" in read_prices(write("product,price\ntea,2.50\nTotal,3\n"))


@pytest.mark.parametrize(
    "command",
    [["fit"], ["audit", "--draws=0"], ["compare", "--model=logit"], ["stability", "--samples=2"]],
    ids=lambda command: command[0],
)
def test_a_command_begins_with_the_reading(csm, examples, command):
    first = csm(*command, examples / "till.csv").out.splitlines()[0]
    assert first.startswith(f"Read {examples / 'till.csv'} as till data")


@st.composite
def written_data(draw):
    """One data set in some layout, and its true counts."""
    names = draw(
        st.sampled_from(
            [["fig", "kiwi", "lime"], ["1", "2", "3"], ["0", "1", "2"], ["20", "30", "10"]]
        )
    )
    menus = st.sets(st.sampled_from(names), min_size=1).map(sorted)
    case = menus.flatmap(lambda menu: st.tuples(st.just(menu), st.sampled_from([*menu, None])))
    cases = draw(st.lists(case, min_size=1, max_size=6))
    layout = draw(
        st.sampled_from(["table", "long", "panel", "wide", "wide", "wide", "no availability"])
    )
    options = {}
    if layout == "table":
        rows = [{"menu": "|".join(menu), "choice": chosen or "none"} for menu, chosen in cases]
    elif layout in ("long", "panel"):
        rows = [
            {
                "case": i // 2 if layout == "panel" else i,
                "task": i % 2,
                "alt": name,
                "choice": int(name == chosen),
                "available": int(name in menu),
            }
            for i, (menu, chosen) in enumerate(cases)
            for name in names
        ]
        options = {
            "layout": "long",
            "columns": {"case": "case+task" if layout == "panel" else "case"},
        }
    else:
        # Codes follow the order of the names, whatever that of the columns.
        first, nothing = draw(st.sampled_from([(None, "none"), (None, "0"), (1, "0"), (0, "-1")]))
        if first is None and nothing in names:
            nothing = "none"
        codes = dict(zip(names, names if first is None else map(str, range(first, first + 3))))
        if layout == "no availability":
            cases = [(sorted(names), chosen) for _, chosen in cases]
        rows = [
            {"choice": codes.get(chosen, nothing)}
            | {f"x_{name}": int(name in menu) if layout == "wide" else 2.5 for name in names}
            for menu, chosen in cases
        ]
        options = {"columns": {"available": "x_*"}} if layout == "wide" else {}
        # A numeral that is a name means that product, so such codes must be given.
        if ({*codes.values()} & {*names} and first is not None) or draw(st.booleans()):
            options["codes"] = {code: name for name, code in codes.items()}
        if nothing != "none" and any(c is None for _, c in cases) and draw(st.booleans()):
            options["outside"] = nothing
    frame = pd.DataFrame(rows)
    frame = frame[draw(st.permutations(list(frame.columns)))]
    return frame, DataOptions(**options), Counter((frozenset(m), chosen) for m, chosen in cases)  # fmt: skip


@settings(max_examples=400)
@given(written_data())
def test_never_other_counts_in_silence(written):
    frame, options, truth = written
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            sales, refusal = read_sales(frame, options), ""
        except InputError as error:
            sales, refusal = None, str(error)
    if sales is None:
        assert any(hint in refusal for hint in ("--codes", "--outside", "--column", "no choice"))
        return
    read = Counter()
    for menu, counts in zip(sales.assortments, sales.counts):
        read.update({(frozenset(menu), c): n for c, n in zip([*sales.products, None], counts)})
    assert +read == truth or any("--codes" in str(warning.message) for warning in caught)


@pytest.mark.external
def test_swissmetro_and_heating(csm, public_data):
    options = [SUFFIX, "--codes=1=TRAIN,2=SM,3=CAR", "--json"]
    swiss = csm("describe", public_data / "sales/swissmetro.dat", *options).json["sales"]
    assert swiss == {"TRAIN": 1423, "SM": 6216, "CAR": 3080, "none": 9}
    heating = csm("describe", public_data / "sales/heating_wide.csv", "--json").json["sales"]
    assert heating == {"gc": 573, "gr": 129, "er": 84, "ec": 64, "hp": 50, "none": 0}
