"""A reading is judged by its result, and a hint is tried before it is given."""

import shlex

import pytest

from csm_workbench import read_sales
from theory import DataWarning

MATRIX = ["--layout=matrix"]
WEEKLY = "date,store,product,sales " + " ".join(
    f"2025-03-{day:02},A,{name},{sold}"
    for day, fig, kiwi in [(3, 30, 5), (10, 41, 0), (17, 35, 7)]
    for name, sold in [("fig", fig), ("kiwi", kiwi)]
)
ONE_HOT = "choice,walk,bus,car walk,1,0,0 bus,0,1,0 car,0,0,1 car,0,0,1"


@pytest.fixture
def describe(csm, write):
    """In the texts below a space ends a line, and ␣ is a space."""

    def run(text, *options):
        path = write(text.replace(" ", "\n").replace("␣", " ") + "\n")
        return csm("describe", path, *options, "--json")

    return run


def sold(run):
    return {name: count for name, count in run.json["sales"].items() if count}


def sheet(header, *columns):
    rows = zip(range(10, 30), *columns)
    return f"Date,{header} " + " ".join(f"2025-09-{','.join(map(str, row))}" for row in rows)


@pytest.mark.parametrize(
    ("text", "options", "remedy", "sales"),
    [
        (WEEKLY, [], "--column count=sales", {"fig": 106, "kiwi": 12}),
        ("week,product,Menge 1,fig,30.0 1,kiwi,5.0 2,fig,41.0", [], "--column count=Menge", {"fig": 71, "kiwi": 5}),
        ("date,product,qty,price 2025-03-03,fig,9,2 2025-03-04,fig,8,2", [], "--column count=qty", {"fig": 17}),
        ("choice,av_a,av_b,Qty a,1,1,7 b,1,1,2", [], "--column count=Qty", {"a": 7, "b": 2}),
        ("menu,choice,n a|b,a,7 a|b,a,2", [], "--column count=n", {"a": 9}),
        ("week;product;move;price 1;1111;12;1,99 1;2222;0;2,49 2;1111;31;1,79 2;2222;8;2,49", [], "--column count=move", {"1111": 43, "2222": 8}),
        ("week,product,move 1,fig,30 1,kiwi,5 2,fig,30 2,kiwi,5", [], "--column count=move", {"fig": 60, "kiwi": 10}),
        (ONE_HOT, [], "--column available=", {"walk": 1, "bus": 1, "car": 2}),
        ("choice,av_gas,av_oil gas,1,0 oil,0,1 gas,1,0", [], "--column available=", {"gas": 2, "oil": 1}),
        ("choice,tea,chai tea,True,False chai,False,True none,False,False", [], "--column available=", {"tea": 1, "chai": 1, "none": 1}),
        ("menu,choice fig|Nothing,Nothing fig|Nothing,fig", [], "--outside Nothing", {"fig": 1, "none": 1}),
        ("case,alt,choice,listed 1,a,1,1 1,b,0,1 2,a,0,0 2,b,1,1", ["--layout=long"], "--column available=listed", {"a": 1, "b": 1}),
        ("case,alt,choice,stockout 1,a,1,no 1,b,0,no 2,a,0,yes 2,b,1,no", [], "--where stockout=no", {"a": 1, "b": 1}),
        ("Date,Branch␣no,Rye,none 2025-07-01,12,31,9 2025-07-01,14,28,9 2025-07-02,12,3,9 2025-07-02,14,30,8", MATRIX, "--column 'case=Branch no'", {"Rye": 92, "none": 35}),
        (sheet("Wochentag,Fig,none", [4, 5, 6, 7, 1], [9, 3, 8, 2, 5], [20] * 5), MATRIX, "--column case=Wochentag", {"Fig": 27, "none": 100}),
        (sheet("KW,Fig,none", [7, 7, 7, 8, 8, 8], [9, 3, 8, 2, 5, 1], [20] * 6), MATRIX, "--column case=KW", {"Fig": 28, "none": 120}),
        (sheet("Fig,Kiwi,Takings,none", [3, 9, 4], [5, 2, 2], [31, 44, 20], [50] * 3), MATRIX, "--column case=Takings", {"Fig": 16, "Kiwi": 9, "none": 150}),
        ("case,alt,count 1,a,3 1,b,4 1,Total,7", [], "--where 'alt!=Total'", {"a": 3, "b": 4}),
        ("week,product,count " + " ".join(f"{w},a,{w} {w},b,4 {w},Alle,{w + 4}" for w in (1, 2, 3)), [], "--where 'product!=Alle'", {"a": 6, "b": 12}),
    ],
)  # fmt: skip
def test_an_implausible_reading_names_the_option_that_mends_it(
    describe, text, options, remedy, sales
):
    assert remedy in describe(text, *options).err
    mended = describe(text, *options, *shlex.split(remedy))
    assert (sold(mended), remedy in mended.err) == (sales, False)


@pytest.mark.parametrize(
    ("text", "options", "warning"),
    [
        ("Product,Mon,Tue,Wed Scone,28,52,0 Bagel,53,,69 Bought␣nothing,19,48,31", MATRIX, "seem to be in rows"),
        ("Artikel,08.09.2025,09.09.2025 Scone,28,52 Bagel,53,", MATRIX, "seem to be in rows"),
        (",Week␣1,Week␣2 Scone,28,52 Bagel,53,", MATRIX, "seem to be in rows"),
        ("Product,North,South Scone,28,52 Bagel,53,", MATRIX, "seem to be in rows"),
        ("Flavour,2022,2023 Mint,140, Lemon,75,120", MATRIX, "seem to be in rows"),
        ("SKU,Q1␣2024,Q2␣2024 A-17,140, B-02,75,120", MATRIX, "seem to be in rows"),
        ("What,North,South Scone,28,52 No␣sale,53,7", MATRIX, "seem to be in rows"),
        ("Date,Temperature,Sorbet,none 2025-07-01,24,12,41 2025-07-02,27,9,38", MATRIX, "ignored the numbers in ['Temperature']"),
        ("week,day,item 1,Monday,fig 1,Friday,fig 1,Monday,fig", ["--column=product=day"], "look like dates"),
        (WEEKLY.replace("41", "NA"), [], "may be totals"),
        ("case,alt,choice 1,fig,1 2,kiwi,1 3,fig,1", [], "holds only what was chosen"),
        ("menu,choice,in␣stock a|b,a,1 a|b,a,0", ["--layout=table"], "may say what was on offer"),
        ("menu,choice a|opt␣out,opt␣out a|b,a", [], "'opt out' was not on offer in 1 of 2"),
    ],
)  # fmt: skip
def test_other_implausible_readings(describe, text, options, warning):
    assert warning in describe(text, *options).err


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("menu,choice,count a,a,3 a,none,1 b,b,2 b,none,2", []),
        ("menu,choice,count a|b|c,a,90 a|b|c,b,2 a|b|c,c,1 a|b|d,a,80 a|b|d,b,5 a|c|d,a,70 a|c|d,d,1", []),
        ("menu,choice,count Sun|Fig|Kiwi,Sun,3 Sun|Fig,Fig,1", []),
        ("menu,choice 45306|20240109,45306 45306|20240109,20240109", []),
        ("week,product 1,fig 1,kiwi 2,fig 2,kiwi 3,fig 3,kiwi", []),
        (sheet("2001,2002,none", [30, 41, 35], [5, 9, 7], [50, 20, 60]), MATRIX),
        (sheet("Fig,Kiwi,none", [30, 41, 35], [5, 9, 7], [50, 20, 60]), MATRIX),
    ],
)  # fmt: skip
def test_sound_data_get_no_warning(describe, text, options):
    run = describe(text, *options)
    assert (run.status, run.err) == (0, "")


@pytest.mark.parametrize(
    "word", ["No␣purchase", "bought_nothing", "Opt-out", "None␣of␣these", "Neither"]
)
@pytest.mark.parametrize(
    "text",
    [
        "menu,choice,count fig|kiwi|@,fig,1 fig|kiwi|@,kiwi,1 fig|kiwi|@,@,2",
        "menu,choice,count fig|kiwi,fig,1 fig|kiwi,kiwi,1 fig|kiwi,@,2",
        "menu,fig,kiwi,@ fig|kiwi,1,1,2",
        "menu,fig,kiwi,@ fig|kiwi|@,1,1,2",
        "case,alt,count 1,fig,1 1,kiwi,1 1,@,2",
        "choice,fig,kiwi,count fig,1,1,1 kiwi,1,1,1 @,1,1,2",
        "choice,fig,kiwi,@,count fig,1,1,1,1 kiwi,1,1,1,1 @,1,1,1,2",
        "winner,loser,count fig,@,1 kiwi,@,1 @,fig,2",
        "week,product 1,fig 1,kiwi 1,@ 1,@",
    ],
)
def test_the_words_for_no_purchase_hold_in_every_layout(describe, text, word):
    run = describe(text.replace("@", word))
    assert (run.json["sales"], run.err) == ({"fig": 1, "kiwi": 1, "none": 2}, "")


def test_an_unknown_word_for_no_purchase_is_named_among_the_assumptions(describe):
    text, remedy = "menu,choice fig|Left,Left fig|Left,fig kiwi|Left,Left", "--outside Left"
    assert any(remedy in sentence for sentence in describe(text).json["assumed"])
    assert sold(describe(text, *remedy.split())) == {"fig": 1, "none": 2}


@pytest.mark.parametrize("word", ["available", "avail", "AV", "In␣stock"])
@pytest.mark.parametrize(
    "text",
    [
        "case,alt,choice,@,price 1,a,1,1,4 1,b,0,1,6 2,a,0,0,0 2,b,1,1,6 3,a,0,1,4 3,b,0,0,0",
        "choice,@_a,@_b a,1,1 b,0,1 none,1,0",
        "choice,a.@,b.@ a,1,1 b,0,1 none,1,0",
    ],
)
def test_the_words_for_availability_hold_in_long_and_wide_data(describe, text, word):
    run = describe(text.replace("@", word))
    assert (run.json["assortments"], run.json["offers"], run.err) == (3, {"a": 2, "b": 2}, "")


@pytest.mark.parametrize(
    ("text", "options", "sales"),
    [
        ("winner,loser fig,kiwi kiwi,fig kiwi,lime fig,kiwi", [], {"fig": 2, "kiwi": 2}),
        ("Loser,Winner,count kiwi,fig,7 fig,kiwi,2", [], {"fig": 7, "kiwi": 2}),
        ("liked,other fig,kiwi lime,fig", ["--column=choice=liked", "--column=slots=liked+other"], {"fig": 1, "lime": 1}),
        ("left,right,choice fig,kiwi,right lime,fig,left", ["--column=slots=left+right"], {"kiwi": 1, "lime": 1}),
        ("why,menu,choice 1,a|b,a 2,a|b,b 3,a|b,none 3,a,a", ["--where=why=1", "--where=why=3"], {"a": 2, "none": 1}),
        ("why,who,menu,choice 1,x,a|b,a 2,x,a|b,b 3,y,a|b,b 3,x,a|b,none", ["--where=why=1", "--where=why=3", "--where=who=x"], {"a": 1, "none": 1}),
        ("why,menu,choice 1,a|b,a 2,a|b,b 3,a|b,none", ["--where=why=1", "--where=why=2", "--where=why!=1"], {"b": 1}),
    ],
)  # fmt: skip
def test_pairs_and_several_values_of_where(describe, text, options, sales):
    run = describe(text, *options)
    assert (sold(run), run.err) == (sales, "")


@pytest.mark.parametrize(
    ("text", "prices"),
    [
        ("week,product,price 1,fig,2 1,kiwi, 1,kiwi,3 1,fig,2", {"fig": 2, "kiwi": 3}),
        ("week,product,units,sales 1,fig,2,4 1,kiwi,5,NA 1,kiwi,1,3 1,fig,1,2", {"fig": 2, "kiwi": 3}),
        ("case,alt,count,price 1,fig,1,2 1,kiwi,1,- 2,fig,1, 2,kiwi,1,3", {"fig": 2, "kiwi": 3}),
        ("week;product;price 1;fig;2,00 1;kiwi;#N/A 1;kiwi;3,00 1;fig;NULL", {"fig": 2, "kiwi": 3}),
        ("week,product,price 1,fig,2 1,kiwi, 1,kiwi, 1,fig,2", None),
    ],
)  # fmt: skip
def test_a_gap_among_the_prices_loses_no_choice(write, text, prices):
    with pytest.warns(DataWarning, match="has gaps|no row has a price for"):
        sales = read_sales(write(text.replace(" ", "\n")))
    assert (sales.choices, sales.prices) == (4, prices)


@pytest.mark.parametrize(
    ("text", "hint", "sales"),
    [
        ("trip,hasTram,hasBike,hasTaxi,went 1,1,1,0,Tram 2,0,1,1,Taxi 3,1,1,1,Bike 4,1,0,1,Tram", "--column choice=went --column 'available=has*'", {"Tram": 2, "Taxi": 1, "Bike": 1}),
        ("busOk,bikeOk,took 1,1,bus 0,1,bike 1,1,bike", "--column choice=took --column 'available=*Ok'", {"bus": 1, "bike": 2}),
        ("choice,seen_gas,seen_oil gas,1,1 oil,0,1", "--column 'available=seen_*'", {"gas": 1, "oil": 1}),
        ("got,saw␣fig,saw␣kiwi fig,1,1 kiwi,0,1", "--column choice=got --column 'available=saw *'", {"fig": 1, "kiwi": 1}),
        ("market_ids,product_ids,shares A,fig,0.2 A,kiwi,0.3 B,fig,0.4", "--column case=market_ids --column alternative=product_ids --column probability=shares", {"fig": 0.6, "kiwi": 0.3, "none": 1.1}),
        ("city,year,brand,ms X,2020,a,20% X,2020,b,30% X,2021,a,10% Y,2020,a,40%", "--column case=city+year --column alternative=brand --column probability=ms", {"a": 0.7, "b": 0.3, "none": 2}),
        ("region,product,share N,a,.25 N,b,.5 S,a,.5", "--column case=region --column alternative=product --column probability=share", {"a": 0.75, "b": 0.5, "none": 0.75}),
        ("region,item,quantity N,a,25 N,b,5 S,a,50", "--column case=region --column alternative=item --column count=quantity", {"a": 75, "b": 5}),
        ("day,item,qty 2025-03-03,a,25 2025-03-03,b,5 2025-03-10,a,50", "--column date=day --column product=item --column count=qty", {"a": 75, "b": 5}),
        ("shown,taken,frequency a|b,a,30 a|b,b,12", "--column assortment=shown --column choice=taken --column count=frequency", {"a": 30, "b": 12}),
        ("player1,player2,winner a,b,a b,c,c", "--column 'slots=player*'", {"a": 1, "c": 1}),
    ],
)  # fmt: skip
def test_a_hint_reads_the_file_rightly(describe, text, hint, sales):
    assert describe(text).err.endswith(f"The file can be read with {hint}\n")
    assert sold(describe(text, *shlex.split(hint))) == pytest.approx(sales)


@pytest.mark.parametrize(
    "text",
    [
        "2025-03-03,rye 2025-03-03,oat 2025-03-04,rye 2025-03-05,rye",
        "fig|plum,plum fig|kiwi,fig fig|kiwi,kiwi",
        "1,rare,1 1,tea,0 2,tea,1 2,chai,0",
        "tea,1,1 chai,0,1 tea,1,0",
    ],
)
def test_no_hint_loses_a_row_to_the_header(describe, text):
    assert describe(text).err.endswith("put a row of headers above it\n")


@pytest.mark.parametrize(
    "text",
    [
        "shown,taken " + "a|b,a a|b,b " * 200 + "a|b,c",
        "went,is_bus,is_car bus,1,0 car,0,1 car,0,1",
        "choice,choice_gas,choice_oil gas,True,False oil,False,True",
        "when,weekday 2025-03-03,Mon 2025-03-04,Tue 2025-03-04,Tue",
        "date,store,units,sales 2025-03-13,A,1,2.5 2025-03-14,A,1,3.5 2025-03-24,B,1,3.5",
    ],
    ids=[
        "a fault past the first rows",
        "dummies of the choice",
        "dummies under its name",
        "weekdays",
        "stores",
    ],
)
def test_where_no_options_work_the_layouts_are_shown(describe, text):
    refusal = describe(text).err
    assert ("can be read with" in refusal, "  long: a row for each" in refusal) == (False, True)


def test_a_hint_leaves_the_order_of_a_date_to_the_user(describe):
    refusal = describe("when,item 1/2/2025,a 1/2/2025,b 1/2/2025,a").err
    assert refusal.endswith("--column product=item --date-order day-first or month-first\n")


@pytest.mark.parametrize("command", [["fit"], ["audit", "--draws=0"]], ids=["fit", "audit"])
def test_the_doubt_stands_beside_the_answer(csm, write, command):
    path, doubt = write(ONE_HOT.replace(" ", "\n")), "every assortment holds only what was chosen"
    assert csm(*command, path).out.splitlines()[-1].startswith(f"Warning about the data: {doubt}")
    assert csm(*command, path, "--latex").out.splitlines()[-1].startswith("% Warning")
    assert csm(*command, path, "--json").json["warnings"][0].startswith(doubt)
