"""Ingest against DuckDB's own typed load of the same file, in processor seconds."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from measure import Row, slower, timed

from orsaflow.core.sql import connect, connect_within, identifier, literal
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.read import create_table, read_into
from orsaflow.inputs.sources import Source
from orsaflow.sample.write import write_sample

LAYOUT = layouts()["individuals"]


def _load(path: Path, peer: str | None) -> tuple[int, int]:
    """Store a file with orsaflow, or else by the peer's query, and return its rows and a checksum."""
    with tempfile.TemporaryDirectory() as folder, connect_within("2GB", None, Path(folder) / "spill") as db:
        db.execute(f"ATTACH {literal(Path(folder) / 'a.duckdb')} AS a")
        if peer:
            db.execute(f"CREATE TABLE a.t AS {peer}")
        else:
            create_table(db, "a.t", LAYOUT)
            read_into(db, "a.t", [path], LAYOUT, Source(file=path.name), Path(folder))
        db.execute("CHECKPOINT a")
        return db.execute("SELECT count(*), sum(hash(birth_date, annual_premium::DOUBLE)) FROM a.t").fetchall()[0]


def rows() -> Iterator[Row]:
    """One for each form of the individual base."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        write_sample(folder, contracts=1_000_000)
        plain, french, parquet = folder / "individuals.csv", folder / "french.csv", folder / "base.parquet"
        with connect() as db:
            db.execute(f"CREATE TABLE base AS FROM {literal(plain)}")
            numbers = [key for key in db.table("base").columns if LAYOUT.columns[key].type == "number"]
            commas = ", ".join(f"replace({key}::VARCHAR, '.', ',') AS {key}" for key in map(identifier, numbers))
            db.execute(
                f"COPY (SELECT * REPLACE ({commas}) FROM base) TO {literal(french)} (SEP ';', DATEFORMAT '%d/%m/%Y')"
            )
            db.execute(f"COPY base TO {literal(parquet)}")
        told = "sep = ';', decimal_separator = ',', dateformat = '%d/%m/%Y'"
        _load(parquet, None)  # so that neither side pays for imports
        for form, path, peer, target in (
            ("CSV, ISO dates and decimal points", plain, f"FROM {literal(plain)}", None),
            ("CSV, day first and decimal commas", french, f"FROM read_csv({literal(french)}, {told})", 2.5),
            ("Parquet", parquet, f"FROM {literal(parquet)}", None),
        ):
            (ours, answer), (theirs, expected) = (timed(partial(_load, path, way), 2) for way in (None, peer))
            if answer != expected:
                raise SystemExit(f"{form}: the two tables differ")
            yield slower(f"Reading a million contracts: {form}", "DuckDB, told the formats", ours, theirs, target)
