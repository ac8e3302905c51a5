"""Makes a table whose values are known, and saves it as a statistics office or a spreadsheet might.

Each of FORMS is ordinary, and must be read. Each of HAZARDS may fairly get a message instead.
"""

import io
from dataclasses import dataclass, field

import xlsxwriter

from tests.support.saving import as_ods, as_text, grouped

LABELS = {
    "region": ["North", "São Paulo", "Utopia, Rep.", "Ñuble", "East 2", "Isle of the Blue Lakes"],
    "cause": [
        "Stroke",
        "Observation",
        "All other causes",
        "Diseases of the heart I00 to I51",
        "Falls",
    ],
    "age": ["Under 1", "1 to 4", "5 to 14 years", "15 a 49 anos", "50-79", "80+"],
    "year": ["2016", "2017", "2018", "2019", "2020", "2021"],
}
COLUMNS = {"long": ["deaths", "cases", "cost"], "years": ["2019", "2020", "2021"]}
COLUMNS |= {"sexes": ["Male", "Female"]}
FORMS = (
    *("title", "notes", "rule", "blank rows", "numbered", "upper header", "lower header", "pages"),
    *("swapped page", "total", "marked total", "total column", "scientific", "currency", "flags"),
    *("marked header", "packed", "empty cell", "unread codes", "margin", "decimal comma"),
)
HAZARDS = (
    *(
        "suppressed",
        "error",
        "unnamed total",
        "hidden",
        "thousands",
        "valueless",
        "note with number",
    ),
    *("odd column", "second table", "heading", "plain numbering"),
)
NOTES = [
    "Source: Ministry of Health, 2020",
    "Fonte: exemplo fictício",
    "* Provisional figures",
    "(1) Includes those of unknown residence.",
    "Nota: cifras preliminares",
]


@dataclass
class Dressed:
    """`values` holds the right number for each row's label and column."""

    content: bytes
    spec: str
    values: dict
    forms: set = field(default_factory=set)


def dressed(random, hazards=0, damage=lambda rows: None):
    """`damage` may change the rows of cells before they are saved."""
    forms = {form for form in FORMS if random.random() < 0.25} | {*random.sample(HAZARDS, hazards)}
    return _Dresser(random, forms).table(damage)


class _Dresser:
    def __init__(self, random, forms):
        self.random, self.forms, pick = random, forms, random.choice
        self.shape = pick(list(COLUMNS))
        self.key = pick([k for k in LABELS if k != "year" or self.shape != "years"])
        self.labels = LABELS[self.key][: random.randint(3, 6)]
        self.columns, self.decimals = COLUMNS[self.shape], pick([0, 0, 2])
        self.saved_as = pick([",", ",", ";", "\t", "|", "spaces", "xlsx", "xlsx", "ods"])
        if "hidden" in forms:
            self.saved_as = "xlsx"
        # Forms that cannot go together.
        if self.saved_as == "spaces":
            forms -= {
                "upper header",
                "lower header",
                "marked total",
                "packed",
                "margin",
                "valueless",
            }
        if self.saved_as != "\t" or any("," in label for label in self.labels):
            forms -= {"packed"}
        if self.shape != "years":  # among words, any column of numbers is one more label
            forms -= {"odd column"}
        if "packed" in forms:
            forms -= {"plain numbering"}
            forms &= {"packed", "flags", "empty cell", "scientific", "marked header", *HAZARDS}
        if forms & {"upper header", "lower header"} or "pages" not in forms:
            forms -= {"swapped page"}
        if self.shape == "long":
            forms -= {"total column"}
        self.values = {
            (label, column): round(random.uniform(10, pick([999, 99_999])), self.decimals)
            for label in self.labels
            for column in self.columns
        }
        self.options, self.hidden = [], None
        self.currency = pick(["US$ {}", "R$ {}", "£{}", "{} €", "S/ {}", "{} COP", "Bs. {}", "₦{}"])

    def number(self, value):
        forms, random = self.forms, self.random
        text = grouped("", ".", self.decimals)(value)
        if "scientific" in forms and random.random() < 0.5:
            text = f"{value:.7{random.choice('eE')}}"
        elif "thousands" in forms:
            text = grouped(",", ".", self.decimals)(value)
        elif self.saved_as in ("xlsx", "ods") and not forms & {"currency", "flags"}:
            return value
        if "decimal comma" in forms:
            text = text.translate(str.maketrans(".,", ",."))
        if "currency" in forms:
            return self.currency.format(text)
        if "flags" in forms and random.random() < 0.4:
            return text + random.choice([" e", " p", "*", " (p)", " bep", " [1]", "†", " (a)"])
        return text

    def row(self, label, values, remark=""):
        """With the columns that some forms add."""
        values = [*values, *[sum(values)] * ("total column" in self.forms)]
        return self.line(label, [self.number(round(v, 2)) for v in values], remark)

    def line(self, label, cells, remark="", code=None):
        code = (
            f"X{self.random.randint(10, 99)}.{self.random.randint(0, 9)}" if code is None else code
        )
        return [
            *[remark] * ("marked total" in self.forms),
            label,
            *[code] * ("unread codes" in self.forms),
            *cells,
        ]

    def header(self):
        forms, names = self.forms, [*self.columns, *["Total"] * ("total column" in self.forms)]
        if "marked header" in forms:
            names[len(self.columns) - 1] += self.random.choice(["*", " (p)", "¹", " [note 2]"])
        rows = [self.line(self.key, names, "Notes", "ICD")]
        if "upper header" in forms:
            rows.insert(0, self.line("", ["Number of events", *[""] * (len(names) - 1)], code=""))
        if "lower header" in forms:
            rows.append(
                self.line(self.random.choice(["", self.key]), ["(count)"] * len(names), code="")
            )
        if forms & {"numbered", "plain numbering"}:
            style = "{}" if "plain numbering" in forms else "({})"
            rows.append([style.format(j + 1) for j in range(len(rows[0]))])
        return rows

    def body(self):
        forms, random, values = self.forms, self.random, self.values
        if empty := "empty cell" in forms and (random.choice(self.labels), self.columns[0]):
            values[empty] = 0
            self.options.append("missing: 0")
        rows = [self.row(x, [values[x, column] for column in self.columns]) for x in self.labels]
        first = len(self.line("", []))
        if empty:
            marks = [":", "..", "-", "NA", *[""] * (self.saved_as != "spaces")]
            rows[self.labels.index(empty[0])][first] = random.choice(marks)
        if "suppressed" in forms:
            random.choice(rows)[first + 1] = random.choice(["<5", "x", "Suppressed", "*", ": c"])
        if "error" in forms:
            random.choice(rows)[first + 1] = random.choice(
                ["#DIV/0!", "#N/A", "#¡VALOR!", "=B2+B3"]
            )
        if "valueless" in forms and not empty:
            rows[-1][first:] = [""] * len(rows[-1][first:])
        if "heading" in forms:
            rows.insert(1, ["Women and girls"])
        sums = [sum(values[x, column] for x in self.labels) for column in self.columns]
        if "unnamed total" in forms:
            total = self.row(random.choice(["Utopia", "Gesamt", "合计", "99", ""]), sums)
            rows.insert(random.randint(0, len(rows)), total)
        elif "marked total" in forms:
            rows.append(self.row("", sums, "Total"))
        elif "total" in forms:
            total = self.row(random.choice(["Total", "TOTAL GERAL", "All groups", "Total*"]), sums)
            rows.insert(random.choice([0, len(rows)]), total)
        return rows

    def rows(self):
        forms, random, header, body = self.forms, self.random, self.header(), self.body()
        title = [["Table 3. Events by place of residence, 2019"], []] if "title" in forms else []
        if "blank rows" in forms:
            body.insert(random.randint(1, len(body) - 1), [])
        if "pages" in forms:
            first, second = body[:2], [*header, *body[2:]]
            if "swapped page" in forms:
                order = random.sample(range(len(header[0])), len(header[0]))
                second = [[r[j] for j in order] if len(r) == len(order) else r for r in second]
                second[1 : len(header)] = header[1:]
            body = [
                *first,
                *random.choice([[], [[], ["(Continua)"]], [[NOTES[0]]]]),
                *title,
                *second,
            ]
        if "hidden" in forms:
            self.hidden = len(title) + len(header) + len(body)
            body.append(self.row("Old", [7] * len(self.columns)))
        if "odd column" in forms:
            header = [[*row, "Change" if self.key in row else ""] for row in header]
            body = [[*row, "12"] if len(row) > 1 else row for row in body]
        if "second table" in forms:
            body += [[], self.line(self.key, ["2030"] * 3, "Notes"), self.row("Later", [5, 6, 7])]
        notes = [["---"], ["Query date: 4 June 2025"], ["Caveats apply to all"]] * ("rule" in forms)
        if "notes" in forms:
            notes += [*[[]] * random.randint(0, 1), *([n] for n in random.sample(NOTES, 2))]
        if "note with number" in forms:
            notes += [["Note: population"], self.row("Residents", [5_000] * len(self.columns))]
        rows = [*title, *header, *body, *notes]
        if "packed" in forms:
            rows = [[f"NR,{row[0]}", *row[1:]] if len(row) > 1 else row for row in rows]
            rows[0][0] = f"unit,{self.key}\\time"
        return [["", *row] if row else row for row in rows] if "margin" in forms else rows

    def saved(self, rows):
        random = self.random
        if self.saved_as == "ods":
            return as_ods(rows)
        if self.saved_as == "xlsx":
            with xlsxwriter.Workbook(file := io.BytesIO()) as book:
                sheet = book.add_worksheet()
                for i, row in enumerate(rows):
                    sheet.write_row(i, 0, row)
                if self.hidden:
                    sheet.set_row(self.hidden, options={"hidden": True})
            return file.getvalue()
        if self.saved_as == "spaces":
            return "\n".join("".join(f"  {cell:>14}" for cell in row) for row in rows).encode()
        if random.random() < 0.5:  # as a spreadsheet pads them
            rows = [[*row, *[""] * (max(map(len, rows)) - len(row))] for row in rows]
        encoding, end = (
            random.choice(["utf-8", "utf-8-sig", "utf-16"]),
            random.choice(["\n", "\r\n"]),
        )
        return as_text(rows, self.saved_as, encoding=encoding, end=end)

    def table(self, damage):
        damage(rows := self.rows())
        content, wide = self.saved(rows), self.shape != "long"
        by, options = (
            self.key + ", across" * wide,
            "; ".join(self.options + ["across: across"] * wide),
        )
        read = ["value"] if wide else self.columns
        lines = [
            "dim age: bands" * (self.key == "age"),
            f'table t = "t.csv" by {by} {{ {options} }}',
            *(
                f"indicator {name}_ = t.{name}\nindicator all_{name} = sum(t.{name})"
                for name in read
            ),
        ]
        return Dressed(content, "\n".join(lines), self.values, self.forms | {self.saved_as})
