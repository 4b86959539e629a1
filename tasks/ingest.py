"""Read an input into a typed table."""

from orsaflow.engine.context import Context
from orsaflow.engine.stage import Stage
from orsaflow.inputs.layouts import layouts
from orsaflow.sql import identifier, literal

_TYPES = {"date": "DATE", "number": "DOUBLE", "integer": "BIGINT", "age": "BIGINT"}


def ingest(name: str) -> Stage:
    """The stage that reads an input into `<name>_read`."""

    def read(ctx: Context) -> None:
        source, (path,) = ctx.study.inputs[name], ctx.files
        rows = f"read_csv({literal(path)}, all_varchar = true, header = true)"
        header, columns = ctx.db.sql(f"FROM {rows}").columns, []
        for key, column in layouts()[name].columns.items():
            theirs = source.columns.get(key, key)
            absent = literal(source.defaults[key]) if key in source.defaults else "NULL"
            cell = identifier(theirs) if theirs in header else absent
            if codes := source.values.get(key):
                cases = " ".join(f"WHEN {literal(old)} THEN {literal(new)}" for old, new in codes.items())
                cell = f"CASE {cell} {cases} ELSE {cell} END"
            names = [key, f"{key}_to"] if column.type == "age" else [key]
            columns += [f"CAST({cell} AS {_TYPES.get(column.type, 'VARCHAR')}) AS {identifier(n)}" for n in names]
        place = f"row_number() OVER () AS row, {literal(path.name)} AS file, row_number() OVER () + 1 AS line"
        ctx.write(f"{name}_read", f"SELECT {place}, {', '.join(columns)}, NULL::VARCHAR AS unreadable FROM {rows}")

    return Stage(
        f"ingest_{name}",
        f"Read the {name} input into a typed table.",
        read,
        settings=[f"inputs.{name}"],
        files=lambda study: study.locate(study.inputs[name].file, f"inputs.{name}"),
        lacks=lambda study: None if name in study.inputs else f"inputs.{name}",
    )
