"""Every input, written in a random mixture of forms, reads back as the rows that were written."""

import random
import tempfile
from datetime import date, timedelta
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from orsaflow.inputs.layouts import layouts

import file_cases as forms

# Random amounts make no triangle, whose wide forms are in test_triangle_layouts.py.
WIDE = [name for name, layout in layouts().items() if layout.wide_values and name != "pmi_triangle"]
# An empty group takes the issuer's own name and code.
ALWAYS_FILLED = ("birth_date", "start_date", "issuer", "issuer_code")


def true_rows(layout, chance):
    """The first row is full, and its days are the 13th or later, so that the file proves its conventions."""

    def value(key, column, first):
        if not (first or column.required or key in ALWAYS_FILLED) and chance.random() < 0.3:
            return None
        if key == "origin":
            return f"{chance.randint(1990, 2025)}Q{chance.randint(1, 4)}"
        if column.type == "date":
            year = {"birth_date": 1935, "start_date": 2000}.get(key, 2025)
            day = date(year, 1, 1) + timedelta(chance.randrange(9000 if key == "start_date" else 20_000))
            return day.replace(day=chance.randint(13, 28)) if first else day
        if column.type == "age":
            age = chance.randrange(90)
            return age, chance.choice([age, age, age + 4, None])
        return {
            "number": lambda: chance.randint(-(10**4), 10**8) / 100,
            "integer": lambda: chance.randint(1990, 2025) if key == "year" else chance.randrange(100),
            "code": lambda: chance.choice(list(column.codes)),
            "text": lambda: chance.choice(
                ["007", "0", "1e5", "1.50", "prêt; auto", 'the "A", B|C', "l'été\nnext", "=1"]
            ),
        }[column.type]()

    return [{k: value(k, c, number == 0) for k, c in layout.columns.items()} for number in range(chance.randint(1, 8))]


def spell(layout, rows, chance, native):
    """The rows as cells. Where the format is `native`, dates and numbers stay what they are."""
    day, number = chance.choice(forms.DATES), chance.choice(forms.NUMBERS)
    case, pad = chance.choice([str, str.upper, str.title]), chance.choice(["{}", "{}", " {} "])
    blank = "" if native else chance.choice(["", "", "NA", "NULL", "#N/A", "-", "."])

    def cell(column, value):
        if value is None:
            # To a holding, that day means a perpetual.
            is_endless = column.type == "date" and blank == "-" and "perpetual" not in layout.columns
            return "9999-12-31" if is_endless else "" if column.type == "text" else blank
        if column.type == "age":
            first, last = value
            band = chance.choice(forms.OPEN_BANDS if last is None else forms.BANDS)
            return str(first) if first == last else band.format(first, last, (last or 0) + 1)
        if column.type == "code":
            # H beside M, with no woman, is a question.
            return case(str(chance.choice([value, *(word for word in column.codes[value] if word != "H")])))
        if native or column.type == "text":
            return value
        return pad.format({"date": day, "number": number, "integer": str}[column.type](value))

    return [[cell(column, row[key]) for key, column in layout.columns.items()] for row in rows]


def save(path, layout, rows, chance):
    """Write a file in a random form, and return the line of each row."""
    kind = chance.choice(["text"] * 6 + ["xlsx", "xlsx", "xls", "xlsb", "parquet", "sas"])
    grid = spell(layout, rows, chance, kind in ("parquet", "sas") or (kind != "text" and chance.random() < 0.6))
    style = chance.choice([str, str.upper, str.title, lambda name: f" {name.replace('_', ' ')}"])
    header = [style(chance.choice([key, *column.aliases])) for key, column in layout.columns.items()]
    order = chance.sample(range(len(header)), len(header))
    if kind in ("parquet", "sas"):
        header = [key.upper() for key in layout.columns] if kind == "sas" else header
        forms.write_typed(path, [[row[place] for place in order] for row in [header, *grid]], kind == "sas")
        return list(range(1, len(rows) + 1))
    margin, extra = [""] * chance.choice([0, 0, 2]), chance.choice([0, 1])
    header, *grid = ([*margin, *(row[p] for p in order), *["Zz note"] * extra] for row in [header, *grid])
    nothing = chance.choice([[], [""] * len(header)])
    whole = chance.choice([[], [], [["Extraction du 31/12/2025, confidentiel"], nothing]]) + [header]  # noqa: RUF005
    places = []
    for row in grid:
        whole += [nothing] * (chance.random() < 0.1)
        places.append(len(whole))
        whole.append(row)
    if chance.random() < 0.3:
        total = chance.choice(["Total", "TOTAAL", "Summe", "Total général"])
        whole.append([*margin, total, *[""] * (len(header) - len(margin) - 1)])
    whole += chance.choice([[], [], [nothing], [nothing, ["Source: our own systems"]]])
    if kind == "xlsx":
        forms.write_xlsx(path, {"Lisez-moi": [["Nothing here"]], "Données": whole}, strings_to_formulas=False)
    elif kind != "text":
        {"xls": forms.write_xls, "xlsb": forms.write_xlsb}[kind](path, whole)
    else:
        separator = chance.choice(",;\t|")
        first = chance.choice(["", "", f"sep={separator}"])
        encoding = chance.choice(["utf-8", "utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
        end, quote_all, packed = chance.choice(["\n", "\r\n", "\r"]), chance.random() < 0.2, chance.random() < 0.2
        forms.write_text(path, whole, separator, end, encoding, quote_all or end == "\r", packed, first)
        return [bool(first) + place + 1 + str(whole[:place]).count("\\n") for place in places]
    return [place + 1 for place in places]


def values(row, layout):
    return {k: (row[k], row[f"{k}_to"]) if c.type == "age" else row[k] for k, c in layout.columns.items()}


@pytest.mark.parametrize("name", layouts())
@settings(max_examples=5)
@given(seed=st.integers(0, 2**32))
def test_an_input_reads_back_with_its_lines(name, seed):
    layout, chance = layouts()[name], random.Random(f"{name} {seed}")
    parts = [true_rows(layout, chance) for _ in range(chance.choice([1, 1, 1, 2]))]
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder) / f"part [{number}]" for number in range(len(parts))]
        lines = [line for path, rows in zip(paths, parts, strict=True) for line in save(path, layout, rows, chance)]
        read = forms.read(name, *paths)
    assert read["unreadable"] == [None] * len(lines)
    assert [values(row, layout) for row in read.rows] == [row for rows in parts for row in rows]
    assert read["line"] == lines
    assert read["file"] == [path.name for path, rows in zip(paths, parts, strict=True) for _ in rows]


@pytest.mark.parametrize("name", WIDE)
@settings(max_examples=3)
@given(seed=st.integers(0, 2**32))
def test_a_wide_table_reads_as_the_long_one(name, seed):
    layout, chance = layouts()[name], random.Random(f"{name} {seed}")
    across, measures = layout.wide.get("across", "year"), layout.wide_values
    labels = [2020, 2021, 2022] if across == "year" else [0, 1, 2]
    fixed = [key for key in layout.columns if key not in (across, *measures)]
    rows = [true_rows(layout, chance)[0] for _ in range(3 if fixed else 1)]
    cells = [dict(zip(layout.columns, row, strict=True)) for row in spell(layout, rows, chance, True)]
    truth = {(n, label, key): chance.randint(1, 10**7) / 100 for n in range(3) for label in labels for key in measures}
    number = chance.choice(forms.NUMBERS)
    if len(measures) > 1 and chance.random() < 0.5:
        grid = [[*fixed, "what", *labels]] + [
            [*(row[k] for k in fixed), key, *(number(truth[n, label, key]) for label in labels)]
            for n, row in enumerate(cells)
            for key in measures
        ]
    else:
        title = "{key} {label}" if len(measures) > 1 else chance.choice(["{label}", "X{label}"])
        grid = [[*fixed, *(title.format(key=key, label=label) for key in measures for label in labels)]] + [
            [*(row[k] for k in fixed), *(number(truth[n, label, key]) for key in measures for label in labels)]
            for n, row in enumerate(cells)
        ]
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "wide"
        if chance.random() < 0.5:
            forms.write_text(path, [["A title"], *grid, ["Source: us"]], chance.choice(",;\t"))
        else:
            forms.write_xlsx(path, {"Table": grid}, strings_to_formulas=False)
        read = forms.read(name, path, ages="attained" if "policy_year" in fixed else None)
    assert [values(row, layout) for row in read.rows] == [
        row
        | {across: (label, label) if layout.columns[across].type == "age" else label}
        | {key: truth[n, label, key] for key in measures}
        for n, row in enumerate(rows)
        for label in labels
    ]
