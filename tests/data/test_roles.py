"""What becomes of rows and columns that could be taken in two ways. Each case gives a value, with the
codes of its warnings, or the code of an error."""

import io

import pytest
import xlsxwriter

import modelspec
from tests.support import exactly
from tests.support.saving import as_xlsx

AGE = {"by": "age", "before": "dim age: bands"}
YEARS = {"by": "k, year", "options": "across: year", "formula": "sum(t.value)"}
SUMMED = AGE | {"options": "rows: sum"}
COUNTED = {"options": "rows: count", "formula": "sum(t.count)"}


def by_sex(total):
    return f"age,sex,v\n0-4,1,10\n0-4,2,21\n0-4,{total},31\n5+,1,1\n5+,2,5\n5+,{total},6"


def case(content, expected, *warnings, **settings):
    expected = expected if isinstance(expected, str) else (exactly(expected), *warnings)
    name = content[-45:] if isinstance(content, str) else "workbook"
    return pytest.param(content, {"formula": "sum(t.v)"} | settings, expected, id=name)


NOTES = [
    case("k,v\na,1\nb,5\nSource: WHO, 2020", 6),
    case("k,v\na,1\nb,5\n\nLast updated in March 2020,", 6),
    case("k,v\na,1\nb,5\n\nPeru,", 6, "W503"),
    case("k,v\na,1\nb,5\nDiseases of the heart I00 to I51,", 6, "W503"),
    case("k,v\na,1\nb,5\nDiseases of the heart I00 to I51,", 6, options="skip_rows: 4"),
    case("k,v\na,1\nb,5\nDiseases of the heart I00 to I51,", "E505", options="last_row: 4"),
    case("k,v\na,1\nb,5\nNote: unknown,9", 6, "W503"),
    case("k,v\na,1\nb,5\nNote: unknown,9", 15, options="last_row: 4"),
    case("k,v\na,1\nb,5\nObservation,9", 15),
    case("k,v\na,1\nb,5\nRevised in March, 2020", 2026, "W501"),
    case("k,v\na,1\nb,5\n---\nRecords,2", 8, "W501"),
    case("k,v\na,1\nb,5\n---\nRecords,2", 6, options="last_row: 3"),
    case("k,v\na,1\nb,5\n---\nRecords: 2\nin all", 6),
    case("| k | v |\n|---|---|\n| a | 1 |\n| b | 5 |", 6),
    case(" k | v\n---+---\n a | 1\n b | 5\n(2 rows)", 6),
    case("z,9\nk,v\na,1\nb,5", 6, "W503"),
    case("z,9\nk,v\na,1\nb,5", 6, options="header_row: 2"),
    case("k,v,w\nMen,,\na,1,1\nb,5,1", 6, "W501", options="missing: 0"),
    case("k,v\na,1\nb,5\n\nk,w\nc,10", "E501"),
    case("k,v\na,1\nb,5\n\nk,what k stands for", 6),
    case("k,2018,2019\na,1,5\nk,2020,2021\nb,3,4", "E501", **YEARS),
    case("k,v\na,15\nObservation: ward,2000", 15, "W503"),
    case("x,k,v\nSmith,a,15\nSource: a tariff,b,2000", 15, "W503"),
    case("k,v\na,15\n\nHospital stay of 3 days,2000", 2015, "W501"),
    case("k,v\na,15\nPrice year:,2020", 2035, "W501"),
    case("k,v\nN,12\nS,13\nTotal,25\nCifras preliminares,", 25, "W503"),
    case("k,v\nDeaths:,\na,1\nCases:,\na,40", 41, "W503", options="rows: sum"),
    case('k,v,x\na,1,Smith\nb,2,"approx\nc,4,y\nd,8,z', "E501"),
    case('k,v,x\na,1,"one line,\nand another, too"\nb,2,', 3),
    case("k,v\n" + "".join(f"r{i},{i}\n" for i in range(8)), 13, options="first_row: 8"),
    case(
        "k,j,v\nA,x,1\nB,x,4\n,y,8",
        [1, 8],
        options="fill: k; skip_rows: 3; rows: sum",
        formula="t.v",
    ),
    case("k,0,1\nA,11,10\nk,2,3\nB,35,30", "E501", **YEARS),
    case("k,2019,2020\nA,11,10\nk (continued),2019,2020\nB,35,30", 86, **YEARS),
    case("k,v,V\nA,1,10\nk,V,v\nB,20,2", 3),
    case(",Men,Men\nk,v,w\na,1,2\n,Women,Women\nk,v,w\nb,5,6", "E501"),
    case("id,k\n1,a\n2,b\nTotal,2", 3, "W501", **COUNTED),
    case("id,k\n1,a\n2,b\nTotal,", 2, "W503", **COUNTED),
    case("sex,k\nm,Stroke\nf,Malignant neoplasm of the breast C50", 2, **COUNTED),
]
HEADERS = [
    case("Deaths by sex, k, and year\nk,v,w\na,1,2\nb,5,3", 6),
    case("k,v,w\n,persons,-\na,1,2\nb,5,3", 6),
    case("age,v\nyears,persons\n0-4,1\n5+,5", 6, **AGE),
    case("k,v\nname,persons\na,1\nb,5", "E505"),
    case("k,v\nname,persons\na,1\nb,5", 6, options="first_row: 3"),
    case("k,v\n1,2\nNorth,10\nSouth,50", 60, "W503"),
    case("k,v\n1,2\nNorth,10\nSouth,50", 62, options="first_row: 2"),
    case("k,v,w\n1,2,3\n2,10,7", 12),
    case("k,Males,,Females,\n,v,q,v,q\na,1,2,4,8", 8, formula="sum(t.females_q)"),
    case(",,Males,,,Females,\nk,u,v,w,u,v,w\na,1,2,3,4,5,6", "E502", formula="t.males_u"),
    case("Males,,,Females,\nk,v,,k,v\na,1,,a,3", 3, formula="sum(t.females_v)"),
    case("k,v,,k,w\na,1,,c,3\nb,2,,d,4", "E501"),
    case("k,v (1),w¹\na,1,2", 3, formula="sum(t.v + t.w)"),
    case("k,v (thousands)\na,1", "E502"),
    case(",v\na,1\nb,5", 6, by='k = "column 1"'),
    case("age,v\n1,1\n2,5", 6, by='age = "Age (years)"'),
    case("age,v\n1,1\n2,5", "E502", by='age = "age_at_death"'),
    case("k,year,v\na,1,1\nb,1,5", "E502", by='k, year = "Ano"', options="optional: year"),
    case('"k" "v"\n"a b" 1\n"c" 5', 6),
    case("k          v\nNew York   1\nLima       5", 6),
    case("k,v\n2020,1\n2021*,5", 5, formula="t.v[k: 2021]"),
    case("k,v\n2020,1\n2021*,5", 5, formula='t.v[k: "2021*"]'),
    case("k,v\n2021 (p),6\n2021 (r),7", [6, 7], formula="t.v", options="rows: sum"),
    case("k,v\n2020 (Jan-Jun),6\n2020 (Jul-Dec),7", 13),
    case("k,v,w\nA,1,2\nBBB,5,7", 6),
    case("age,v\n,2010\n0-4,5\n5+,7", 2022, **AGE, options="rows: sum; unknown: share"),
    case("age,v\n1,1\n2,5", "E502", by='age = "Age (months)"'),
    case(
        "k,Ano,v\na,1,1\na,2,5",
        6,
        "W501",
        by='k, year = "Anno"',
        options="optional: year; rows: sum",
    ),
    case("k  v      w\na  1      2\nb     1 200", "E501"),
    case("k,v\n1 (a),1\n1 (b),5", [1, 5], formula="t.v", options="rows: sum"),
    case(as_xlsx(one=[["k", "v"], ["a", 1, 7], ["b", 5]]), 6, "W503"),
    case(as_xlsx(one=[["k", "v"], ["a", 1, 7], ["b", 5]]), 6, options='ignore: "column 3"'),
]
WIDE = [
    case("k,Code,2019,2020\na,11,1,5\nb,12,2,9", 17, "W503", **YEARS),
    case(
        "k,Code,2019,2020\na,11,1,5\nb,12,2,9",
        17,
        **YEARS | {"options": "across: year; ignore: Code"},
    ),
    case(
        "k,2019,2020\na,1,5\nb,2,9", 17, "W501", **YEARS | {"options": "across: year; ignore: Code"}
    ),
    case("k,People,2019,2020\na,10,1,5", 0.6, **YEARS | {"formula": "sum(t.value / t.people)"}),
    case("k,2019,2020,2021/22\na,11,1,5", 17, "W501", **YEARS),
    case("k,2019,2020,Total\na,11,1,50", 12, "W503", **YEARS),
    case("k,Ign,2019,2020,Total\na,2,13,14,29", 29, **YEARS),
    case("k\\year,M,F\n10,1,2\n20,3,4", 10, **YEARS),
    case("k,a,b\nA,1,3\nB,4,6", 14, **YEARS, before="fn f(x) = x.b"),
    case(
        "k,Cancer,Heart\n,deaths,cases\nN,12,13",
        12,
        **YEARS | {"formula": 'sum(t.value[year: "Cancer"])'},
    ),
    case(
        "k,2019,,Total 2019,2020,,Total 2020,Total\n,F,M,,F,M,,\nN,11,12,23,13,14,27,50",
        50,
        by="k, year, sex",
        options="across: year, sex",
        formula="sum(t.value)",
    ),
    case(
        as_xlsx(
            one=[
                *(["TIME", "2020", "", "2021"], ["GEO (Labels)"], ["AA", 80.5, "b", 81, "p"]),
                *([], ["Special value"], [":", "not available"], ["p", "provisional"]),
            ]
        ),
        161.5,
        **YEARS | {"by": 'k = "TIME", year'},
    ),
    case("k,1\nk2,1\nb,5", 6, **YEARS),
    case("k,2019,2020\na,11,pending", "E505", **YEARS),
    case(
        "k,2019 [YR2019],2020 [YR2020]\na,11,..",
        11,
        **YEARS | {"formula": "sum(t.value[year: 2019])"},
    ),
    case("k,Year,\n,2019,2020\na,11,1", 1, **YEARS | {"formula": "sum(t.value[year: 2020])"}),
    case("k,2019,,2020,\n,n,rate,n,rate\na,1,2,4,8", "E503", **YEARS),
    case("k,Code,Male,Female\na,11,1,5", 17, "W501", **YEARS),
    case("k,2019,2020\na,0,5\nb,2,9", 11, **YEARS | {"options": 'across: year; where: "2019" > 0'}),
    case(
        "k,2019,,,2020,,\n,Total,M,F,Total,M,F\na,3,1,2,12,4,8",
        [5, 10],
        by="k, year, sex",
        options="across: year, sex",
        formula="sum(t.value, keep: sex)",
    ),
]
TOTALS = [
    case(by_sex("Total"), 37, **SUMMED),
    case(by_sex("Both"), 37, **SUMMED),
    case(by_sex("T"), 37, "W501", **SUMMED),
    case(by_sex("3"), 74, "W505", **SUMMED),
    case(by_sex("3"), 37, **AGE, options='rows: sum; totals: "3"'),
    case(by_sex("Total"), 37, **AGE, options="rows: sum; ignore: sex"),
    case(
        "age,s,y,v\n0+,M,1,10\n0+,M,2,11\n0+,F,1,21\n0+,F,2,22\n0+,Total,1,31\n0+,Total,2,33",
        64,
        **SUMMED,
    ),
    case(
        "k,region,v\nNorth,North,6\na,North,1\nb,North,5\nc,South,9", 15, options='totals: "North"'
    ),
    case("k,hip,v\na,Total,5\na,Partial,100", 105, "W505", options="rows: sum"),
    case("k,hip,v\na,Total,5\nb,Partial,100\nc,Partial,30", 135),
    case("k,name,v\n1,North,100\n2,South,250\n9,Total,350", 350),
    case("k,name,v\n1,North,100\n2,South,250\n9,Total,360", 710, "W505"),
    case("k,v\nAcre,1234\nBrasil,4691\nCeara,3457", 4691, "W501"),
    case("k,v\nAcre,12.34\nCeara,34.57\nBrasil,46.91", 46.91, "W501"),
    case("k,v\nAcre,1234\nCeara,3457\nBrasil,4692", 9383, "W505"),
    case("k,v\na,1\nb,2\nc,3", 6, "W505"),
    case("k,v\na,1\nb,2\nc,3", 6, options="totals: none"),
    case("k,v\na,1\nb,2\nc,3", [1, 2, 3], formula="t.v"),
    case("k,v\na,1\nb,2\nc,3", 2, "W505", formula="mean(t.v)"),
    case("k,v\na,1\nb,2\nTotal,3", 6, "W505", before='dim k = "a", "b", "Total"'),
    case("k,v\nA,120\nB,250\nCombined,370", 370, formula="max(t.v)"),
    case("k,d,v\nM,ALL,31\nM,AML,20\nM,CML,11", 62, "W505", options="rows: sum"),
    case("k,v\na,12.35\nb,23.42\nc,35.78", 71.55, "W505"),
    case("k,v\nChile,1657\nN,412\nS,822\nE,411", 3302, "W505"),
    case("k,v\nA,1234\nB,4567\nC,<5\nBrasil,5803", 11606, "W505", options="suppressed: 2"),
    case("k,v\n1,2713\n11,1201\n12,1512\n2,4734\n21,2222\n22,2512", 14894, "W505", "W505"),
    case("k,v\nDrugs,1231\nStaff,2342\nDirect,3573\nTravel,417\nRebate,-511", 3479, "W501"),
    case(
        "k,v,w\nN,27134,910\na,12011,890\nb,15123,925\nc,7,900",
        54275,
        "W505",
        formula="sum(t.v + 0 * t.w)",
    ),
    case("k,v\nN,27\na,12\nb,15\nS,47\nc,22\nd,25\nTotal,74", 74, "W501"),
    case("k;v\n2020;30\n..Jan/2020;10\n..Fev/2020;20\n2021;7\n..Jan/2021;7", 37),
    case("k;v\nNorte;82\n.. A;57\n.. B;25\nIgnorado;3\nTotal;85", 85),
    case(
        "k,v\nAll cancers,199\nBreast,22\nLung,24", 46, options='totals: "All cancers", unchecked'
    ),
    case("k,v\n001-102 Todas las causas,199\nBreast,22\nLung,24", 245, "W505"),
    case("k,v\nM,11\n,5\nF,24\n,40", 80, "W505", options="fill: k; rows: sum"),
    case("k,a,v\nN,0-14,3\nN,15-64,50\nN,0-64,53\nN,65+,9", 115, "W505", options="rows: sum"),
    case(
        "r,k,n\nN,A,12\nS,A,45\nTotal,A,57", 57, **COUNTED | {"options": "rows: count; weights: n"}
    ),
    case("k,v\nb,5\nTotal hip replacement,5\nc,70", 75, "W503"),
    case("k,v\nGeneral,50\nb,30\nc,40", 120),
    case("k,v\na,0.5\nb,0.3\nc,0.2", 1),
    case("k,v\na,1\nb,2\nInsgesamt,3", 3),
    case("k,v\na,1\nb,2\nAll other causes,3", 6, "W505"),
    case("k,v\na,1\nb,2\nWorld,30", 33, "W505"),
    case("age,v\n0-4,1\n5+,2\nYhteensä,3", 3, **AGE),
    case("k,v\na,100\nb,250\n,350", 350, "W501"),
    case("k,v\nNorth,300\na,100\nb,200\nSouth,700\nc,300\nd,400", 2000, "W505", "W505"),
    case("k,v\nBrasil,10467\nN,4691\na,1234\nb,3457\nS,5776\nc,2345\nd,3431", 10467, "W501"),
    case("k,v\nTotal,0.2\nPartial,0.1\nRevision,0.3", 0.4, "W503"),
    case("k,v\nTotal,0.2\nPartial,0.1\nRevision,0.3", 0.4, options='totals: "Total"'),
    case("k,v,n\na,0.1,10\nb,0.3,15\nTotal,0.22,25", 0.4),
    case("k,x\nTotal,1\nPartial,2\nTotal,3", 1, "W503", **COUNTED),
    case("k,j,v\na,x,1\na,y,5\na,Total,6\nb,Total,9", 6, "W503", by="k, j"),
    case(
        "age,v\n0-4,1\n5-9,2\n0-9,3\n0-4,1",
        7,
        "W505",
        by="age",
        before='dim age: bands = "0-9"',
        options="rows: sum",
    ),
]
CELLS = [
    case("k,v\na,<5\nb,x\nc,10", 14, options="suppressed: 2"),
    case("k,v\na,<5\nb,x\nc,10", 13, options='suppressed: by text ("<5": 2, "x": 1)'),
    case("k,v\na,<5\nb,x\nc,10", "E505", options='suppressed: by text ("<5": 2)'),
    case("k,v\na,<5\nb,10", "E505", options="missing: 0"),
    case("k,v\na,: c\nb,10", "E505", options="missing: 0"),
    case("k,v\na,#N/A\nb,10", "E505", options="missing: 0; suppressed: 2"),
    case("k,v\na,#¡VALOR!\na,10", "E504", options="missing: 0; rows: sum"),
    case("k,v\na,<5\nb,<5", 4, options="suppressed: 2"),
    case("k,v\na,few\nb,few\nc,7", 11, options='suppressed: by text ("few": 2)'),
    *(case(f"k;v\na;{cell}\nb;200", "E505") for cell in ("$1.5b", "1,5 bi", "1.5 M€", "₹2.5 cr")),
    case("age,v\n0+,0\nUnknown,7", "E508", **AGE, options="unknown: share"),
    case("age,v\n0+,5\nUnknown,<5", "E508", **AGE),
    case("k,v,s\na,1,1\nb,2,2b\nc,5,3c", 2, formula='sum(if t.s == "2b" then t.v else 0)'),
    case("k,v,s\na,1,x\nb,2,no\nc,5,x", 6, formula='sum(if t.s == "x" then t.v else 0)'),
    case("k;Pop Total\na;1.234\nb;7", "E506", formula="t.poptotal"),
]
FILTERS = [
    case("k,v\nx,1", "E206", options="where: v == _1"),
    case("k,a,v\nx,14,1\ny,5-9,5", "E301", options='where: a == "1-4"'),
    case("k,a,v\nx,lx,1\ny,Lx,5", 1, "W501", options='where: a == "lx"'),
    case("k,a,v\nx,lx,1\ny,Lx,5", 1, options='where: a == "lx", a != "Lx"'),
    case("k,v\na,1\nb,50\nc,90\nTotal,141", 140, options='where: k != "a"'),
    case("Notes,k,y,v\n,a,2001,1\n,a,2002,5\nTotal,a,,6", 5, options="where: y >= 2002"),
    case("k;n;v\na;1.250;1\nb;7;5", "E504", options="where: n == 1250"),
    case("k,s,v\na,2,1\nb,2b,5", 1, options="where: s == 2"),
    case("k,s,v\na,Peru,1\nb,Peru (1),5", 1, "W501", options='where: s == "Peru"'),
    case("s,k,v\nM,a,3\n,b,40\nF,a,5\n,b,60", 3, "W501", options='where: s == "M"'),
    case("k,s,v\na,m,1\nb,#REF!,5", 1, "W501", options='where: s == "m"'),
]


@pytest.mark.parametrize(
    ("content", "settings", "expected"), NOTES + HEADERS + WIDE + TOTALS + CELLS + FILTERS
)
def test_case(read, content, settings, expected):
    try:
        found = read(content, **settings)
    except modelspec.ModelError as failure:
        found = next(d.code for d in failure.diagnostics if d.severity == "error")
    assert found == expected


def test_a_doubt_about_a_column_waits_until_something_reads_it(model):
    loaded = model('table t = "t.csv" by k\nindicator x = t.w', t="k,v,w\na,1.250,1\nb,3.400,2")
    assert loaded.evaluate().warnings == ()
    assert "is ambiguous" in loaded.evaluate(show="t.v").warnings[0].message


def test_a_replacing_file_may_name_a_column_after_its_dimension(model):
    model(
        'table t = "t.csv" by age = "Idade"\nindicator x = sum(t.v)',
        t="Idade,v\n1,5",
        u="age,v\n1,7",
    )
    result = modelspec.load("m.mspec", data={"t": "u.csv"}).evaluate()
    assert (float(result["x"]), [found.code for found in result.warnings]) == (7, ["W501"])


@pytest.mark.parametrize(
    ("codes", "years"),
    [
        (["005", "5", "123", "229", "311", "400"], 0),
        (["425", "4025", "425.0"], 25),
        (["502", "4102"], 102),
    ],
)
def test_datasus_ages(read, codes, years):
    options = "rows: count; ages: datasus; unknown: drop"
    content = "\n".join(["age", *codes, "999", "000"])
    assert read(content, options, formula="t.count * (1 + age.lower)", **AGE) == (
        [len(codes) * (1 + years)],
    )


def test_only_ages_are_doubted(read):
    content = "k,v\n200,1\n400,5"
    assert read(content, by='age = "k"')[1:] == ("W506",)
    assert read(content, "ages: as_written", by='age = "k"')[1:] == ()
    assert read(content, by='age_days = "k"')[1:] == read(content, by='week = "k"')[1:] == ()


@pytest.mark.parametrize(("saved", "expected"), [(None, "E505"), (5, 15), ("", 10)])
def test_a_formula_that_a_library_saved_as_zero(read, saved, expected):
    with xlsxwriter.Workbook(file := io.BytesIO()) as book:
        sheet = book.add_worksheet()
        sheet.write_column(0, 0, ["k", "a", "b"]), sheet.write_column(0, 1, ["v", 10])
        sheet.write_formula("B3", "=B2/2", None, 0 if saved is None else saved or " ")
    try:
        (found,) = read(file.getvalue(), "missing: 0", formula="sum(t.v)")
    except modelspec.ModelError as failure:
        found = failure.diagnostics[0].code
    assert found == expected
