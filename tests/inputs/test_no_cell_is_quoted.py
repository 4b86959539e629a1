"""Text planted in any column of any input reaches no message, note or record. The layouts drive it, new ones too."""

import json

import pytest

from orsaflow.core.errors import InputError
from orsaflow.inputs.layouts import layouts

import file_cases as forms
from harness import run_stages, write_study

REMARK = "Mme Zwicky has had a relapse of her cancer"
CODE = "Zwicky"


def sound_rows(layout, count):
    def cell(key, column, number):
        year = {"birth_date": 1970, "start_date": 2020}.get(key, 2024)
        cells = {"date": f"{year}-03-14", "number": "0.1", "text": f"A{number}", "code": next(iter(column.codes), "")}
        return cells.get(column.type, str(2000 + number % 20 if key == "year" else 20 + number % 50))

    return [[cell(key, column, number) for key, column in layout.columns.items()] for number in range(count)]


def planted(rows, places, text):
    return [[text if place in places else cell for place, cell in enumerate(row)] for row in rows]


def as_csv(rows):
    return "".join(",".join(row) + "\n" for row in rows)


def said(name, content):
    """What the reader would store about a file, and what it would show on the terminal alone."""
    try:
        read = forms.read_text(name, content)
    except InputError as error:
        return str(error), error.aside
    return f"{read.facts} {read.notes} {read['unreadable']}", ""


@pytest.mark.parametrize("name", layouts())
def test_the_reader_quotes_no_cell_but_an_unknown_code_and_that_on_the_terminal(name):
    layout = layouts()[name]
    header, rows, every = list(layout.columns), sound_rows(layout, 4), range(len(layout.columns))
    codes = [place for place, column in enumerate(layout.columns.values()) if column.type == "code"]
    for places in (set(every) - set(codes), codes):
        stored, shown = said(name, as_csv([header, *rows, *(planted(rows, [place], CODE)[0] for place in places)]))
        assert CODE not in stored
        assert (CODE in shown) == (places is codes and bool(codes))
    for content in (
        as_csv([header, *rows, *planted(rows, every, REMARK)]),
        as_csv([[REMARK], header, *rows, *([*row, REMARK, REMARK] for row in rows), [REMARK]]),
        as_csv([REMARK, *row] for row in rows),
        json.dumps([dict(zip(header, row, strict=True)) for row in planted(rows, every, REMARK)]),
        "\n".join(json.dumps(dict(zip(header, row, strict=True))) for row in planted(rows, every, REMARK)),
        json.dumps({"data": planted(rows, every, REMARK)}, indent=1),
    ):
        assert CODE not in " ".join(said(name, content))


def test_a_run_records_no_planted_text(tmp_path):
    """One input stops at an unknown code. The others have a stray in each column, and go on to be validated."""
    inputs = {}
    for name, layout in layouts().items():
        if layout.personal:
            rows = sound_rows(layout, 400)
            typed = [place for place, column in enumerate(layout.columns.values()) if column.type != "text"]
            strays = [planted(rows[:1], [place], CODE)[0] for place in typed]
            inputs[name] = as_csv([list(layout.columns), *rows, *strays])
    inputs["classes"] = f"age,year,exposure,sex\n40,2025,1,{CODE}\n"
    ran = run_stages(
        write_study(tmp_path, inputs), tmp_path / "orsa", *(f"validate_{n}" for n in inputs), may_fail=True
    )
    assert CODE in ran.run.aside
    assert set(ran.table("quarantine").input) == set(inputs) - {"classes"}
    tables = [ran.table(name).to_csv() for name in ("notes", "detected", "quality", "quarantine")]
    records = [path.read_text() for path in (tmp_path / "orsa").rglob("*.json")]
    assert records
    assert CODE not in " ".join(tables + records)
