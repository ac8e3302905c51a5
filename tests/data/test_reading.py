import datetime

import pytest

from modelspec.arrays import read_bands
from tests.support import codes, exactly, failure
from tests.support.saving import as_xlsx

AGES = {"by": "age", "before": "dim age: bands"}


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.234,5", "1.234"], [1234.5, 1234]),
        (["1,234.5", "1,234"], [1234.5, 1234]),
        (["0,123", "1,234"], [0.123, 1.234]),
        (["1.234.567", "1.234"], [1234567, 1234]),
        (["12,5%", "7 %"], [0.125, 0.07]),
        (["R$ 1.660,00", "-R$ 2,50"], [1660, -2.5]),
        (["1 234,50 €", "(3,00 €)"], [1234.5, -3]),
        (["1'234.5", "−1.5E-3"], [1234.5, -0.0015]),
        (["1.879E-01", "1e+05"], [0.1879, 100_000]),
        (["1,879E-01", "2"], [0.1879, 2]),
        (["1.2 × 10^-3", "4×10⁻²"], [0.0012, 0.04]),
        (["Q 1,250.50", "Q1,000.00"], [1250.5, 1000]),
        (["MXN 12", "13 MXN"], [12, 13]),
        (["₲ 7", "₲8"], [7, 8]),
        (["21.4 e", "20.2p"], [21.4, 20.2]),
        (["12*", "13 (1)"], [12, 13]),
        (["12.5 (Unreliable)", "13²"], [12.5, 13]),
    ],
)
def test_numbers_as_people_write_them(read, cells, values):
    assert read("k;v\na;{}\nb;{}".format(*cells)) == (exactly(values),)


def test_an_ambiguous_number_names_the_option_that_settles_it(read):
    content = "k;v\na;1.234\nb;7"
    assert "decimal:" in str(failure(lambda: read(content)))
    assert codes(lambda: read(content.replace(";", ","))) == ["E506"]
    assert read(content, 'decimal: ","') == ([1234, 7],)
    assert read(content, 'decimal: "."') == ([1.234, 7],)


def test_a_presumed_mark_is_stated_and_a_proven_one_is_not(read):
    assert read("k,v\na,1.234\nb,2.345") == ([1.234, 2.345], "W501")
    content = "k,v,w\na,1.234,0.5\nb,2.345,1"
    assert read(content) == ([1.234, 2.345], "W501")  # nothing reads w, so it settles nothing
    assert read(content, formula="t.v + 0 * t.w") == ([1.234, 2.345],)
    assert read("k;v\na;1.234\nb;7\nTotal;1.241") == ([1234, 7],)


@pytest.mark.parametrize(
    ("content", "code"),
    [
        ("k,v\na,12%\nb,15", "E504"),
        ("k,v\na,$12\nb,€15", "E504"),
        ("k,v\na,1,052\nb,3", "E501"),
        ("k,v,\na,1,052\nb,3,", "E501"),
        ('k,v\na,1\n"b,2\nc,3\nd",4', "E501"),
        ("k,v\na,1\nb", "E501"),
        ("k,v\na,1\nDemocratic Republic of the Congo,", "E505"),
        ("k,v\na,1\nb,-", "E505"),
        ("k,v\na,1\nb,<5", "E505"),
        ("k,v\na,1\nb,5 k", "E505"),
        ("k,v\na,1\nb,2 bn", "E505"),
        ("k,v\na,1\nb,R99", "E505"),
        ("k,v\na,1\nb,DRG 470", "E505"),
        ("k,v\na,£1.20\nb,50p", "E504"),
        ("k,v\na,1\n#REF!,2", "E504"),
        ("k,v,v\na,1,2", "E501"),
        ("<html><table>", "E101"),
        (b"PK\x03\x04 broken", "E101"),
    ],
)
def test_what_cannot_be_read_is_refused(read, content, code):
    assert codes(lambda: read(content)) == [code]


def test_a_bad_cell_in_a_wide_table_is_named_by_its_own_column(read):
    said = str(failure(lambda: read("k,x,y\na,1,2\nb,3,4?", "across: j", "k, j", "t.value")))
    assert 'row 3, column `y` of t.csv holds "4?"' in said


def test_columns_are_found_loosely_but_exactly_first(read):
    content = "K , Both Sexes,lx,Lx\na,1,2,3"
    assert read(content, formula="t.both_sexes + 10 * t.lx + 100 * t.Lx") == ([321],)
    assert codes(lambda: read(content, formula="t.LX")) == ["E502"]


def test_two_header_rows(read):
    content = ",2000,,2019,\nk,m,f,m,f\na,1,2,3,4"
    assert read(content, formula='t."2019 m"') == ([3],)
    assert read(content, "across: year, sex", "k, year, sex", "t.value") == ([[[1, 2], [3, 4]]],)


def test_choosing_rows(read):
    content = "k,Year,Big place,v\na,2010,X,1\na,2011,X,2\na,2011,Y,3\nb,2011,Y,4"
    assert read(content, 'where: year > 2010 and not "Big place" == "x"') == ([3, 4],)
    assert "did you mean" in str(failure(lambda: read(content, 'where: "Big place" != "Xx"')))


def test_workbooks(read):
    two = as_xlsx(one=[["k", "v"], ["a", 1.234]], two=[["k", "v"], ["a", 2]])
    assert "sheet:" in str(failure(lambda: read(two)))
    assert read(two, 'sheet: "ONE"') == ([1.234],)
    merged = as_xlsx("A2:A3", one=[["k", "j", "v"], ["a", 2012, 1], [None, 2013, 2]])
    assert read(merged, by="k, j") == ([[1, 2]],)
    assert read("k,j,v\na,x,1\n,y,2", "fill: k", "k, j") == ([[1, 2]],)


@pytest.mark.parametrize(
    "content",
    [
        "k,v\nTotal,6\na,1\nb,2\nc,3",
        "k,v\na,1\nb,2\nSubtotal,3\nc,3\nSubtotal,3\nTOTAL GERAL,6",
        "k,v\na,1\nb,2\nTotal north,3\nc,3\nAll,6",
        "k,v\nNorth,3\n.. a,1\n.. b,2\nSouth,3\n.. c,3\nTotal,6",
    ],
)
def test_totals_never_count_twice(read, content):
    assert read(content) == ([1, 2, 3],)


def test_a_subtotal_with_no_telling_name_is_found_by_its_sum(read):
    content = "k,v\nNorth,4691\na,1234\nb,3457\nc,17"
    assert read(content) == ([1234, 3457, 17], "W501")
    assert read(content, 'totals: "North"') == ([1234, 3457, 17],)
    assert read(content, "totals: none") == ([4691, 1234, 3457, 17],)


def test_labels_that_only_look_like_totals_stay(read):
    assert read("k,v\nTotal hip replacement,5\na,100\nb,200\nc,300") == ([5, 100, 200, 300],)
    assert read("k,v\na,1\nb,2\nboth,3", formula='t.v[k: "both"]') == (3,)


def test_the_mean_of_rates_is_left_out_without_complaint(read):
    assert read("k,v\nmale,0.3\nfemale,0.1\nBoth sexes,0.2") == ([0.3, 0.1],)


def test_a_dash_is_zero_where_the_total_says_so(read):
    assert read("k;v\na;-\nb;2\nc;3\nTotal;5") == ([0, 2, 3],)


def test_unknown_ages(read):
    content = "k,age,v\na,0-4,1\na,5+,3\na,Ignorada,4\nb,0-4,2\nb,5+,2\nb,Ignorada,0"
    table = AGES | {"by": "k, age"}
    assert codes(lambda: read(content, **table)) == ["E508"]
    assert read(content, "unknown: drop", **table) == ([[1, 2], [3, 2]],)
    assert read(content, "unknown: share", **table) == ([[2, 2], [6, 2]],)


def test_a_register_with_weights_and_a_code_for_unknown(read):
    content, options = "age,w\n37,1.5\n37.9,1\n41,2.5\n999,5", "rows: count; weights: w; values: v"
    assert read(content, options, **AGES) == ([2.5, 2.5, 5], "W501")
    options += "; unknown: share; unknown_labels: 999"
    assert read(content, options, formula="t.v * age.mid", **AGES) == ([5 * 37.5, 5 * 41.5],)


def test_fine_bands_add_up_into_declared_ones(read):
    table = {"by": "age", "before": 'dim age: bands = "0-9", "10+"'}
    content = "age,v\n0-4,1\n5-9,2\n10-14,4\n15+,8"
    assert read(content, "rows: sum", **table) == ([3, 12],)
    assert "rows: sum" in str(failure(lambda: read(content, **table)))
    assert codes(lambda: read("age,v\n0-4,1\n5-14,2", "rows: sum", **table)) == ["E301"]


DAY, END = 1 / 365.25, float("inf")


@pytest.mark.parametrize(
    ("labels", "edges"),
    [
        (["<1 year", "1-4 years", "5 to 9", "10–14", "15+ years"], [0, 1, 5, 10, 15, END]),
        (["Menor 1 ano", "1 a 79 anos", "80 anos e mais"], [0, 1, 80, END]),
        (["Menores de 1 año", "De 1 a 79 años", "80 y más años"], [0, 1, 80, END]),
        (["under 5", "[5,10)", "Age 10-79", "80 and over"], [0, 5, 10, 80, END]),
        (["75-79", ">80"], [75, 80, END]),
        (["≤75", "76-80", ">80"], [0, 76, 81, END]),
        (
            ["0-6 days", "7-27 days", "1-5 months", "6-11 months", "1-4"],
            [0, 7 * DAY, 1 / 12, 0.5, 1, 5],
        ),
        (["0 a 6 dias", "7 a 364 dias", "12-23 months"], [0, 7 * DAY, 1, 2]),
        (["Y_LT1", "Y1-4", "Y5", "Y_GE6"], [0, 1, 5, 6, END]),
        (["0", "1", "5", "10"], [0, 1, 5, 10, 15]),
    ],
)
def test_age_labels(labels, edges):
    bands = read_bands(labels[::-1])
    assert [band.lower for band in bands] == exactly(edges[:-1])
    assert [band.end for band in bands] == exactly(edges[1:])


@pytest.mark.parametrize(
    "cell", ["09-May", "out/14", "05/09/2024", "45421", datetime.date(2024, 5, 9)]
)
def test_a_band_that_became_a_date(read, cell):
    content = as_xlsx(one=[["age", "v"], ["0-4", 1], [cell, 2], ["15-19", 3]])
    assert "is a date" in str(failure(lambda: read(content, **AGES)))


def test_overlaps_and_gaps_are_reported(read):
    assert codes(lambda: read("age,v\n<5 years,1\n0-6 days,1", **AGES)) == ["E303"]
    assert read("age,v\n0-4,1\n10-14,1", **AGES)[1:] == ("W301",)
    assert read("age,v\n4,1\n5,1\n7,1\n8,1", **AGES)[1:] == ("W301",)


@pytest.mark.parametrize("name", ["Nacional", "Todo el país"])
def test_a_row_for_the_whole_country_is_a_total(value, name):
    assert value("sum(t.x)", 'table t = "t.csv" by k', t=f"k;x\nN;10\nS;23\nC;7\n{name};40\n") == 40
