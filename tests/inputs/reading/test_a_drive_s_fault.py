"""A fault of the drive, met inside any reader, is not blamed on the file, and is one that the run retries."""

import errno
import io
import os
import zipfile
from itertools import count
from pathlib import Path

import duckdb
import pyreadstat
import pytest

from orsaflow.flows.attempt import may_pass
from orsaflow.inputs.reading import read

import file_cases as forms

GRID = [["birth_date", "start_date"], ["1980-01-13", "2020-05-14"]]


def write_zip(path, grid):
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("a.csv", "\n".join(map(",".join, grid)))


WRITERS = {
    "csv": forms.write_text,
    "gzip": lambda path, grid: forms.write_text(path, grid, packed=True),
    "zip": write_zip,
    "xlsx": lambda path, grid: forms.write_xlsx(path, {"A": grid}),
    "xls": forms.write_xls,
}


@pytest.mark.parametrize("kind", WRITERS)
def test_a_fault_at_each_read_of_a_file(kind, tmp_path, monkeypatch):
    path, real_open = tmp_path / "file", io.open
    WRITERS[kind](path, GRID)

    class Failing(io.BytesIO):
        def read(self, *size):
            if next(reads) == failing:
                raise OSError(code, os.strerror(code))
            return super().read(*size)

    def opening(file, mode="r", *given, **options):
        if isinstance(file, int) or Path(file) != path or mode != "rb":
            return real_open(file, mode, *given, **options)
        with real_open(file, "rb") as whole:
            return Failing(whole.read())

    monkeypatch.setattr("io.open", opening)
    monkeypatch.setattr("builtins.open", opening)
    for failing in count():
        reads, code = count(), [errno.EIO, errno.ESTALE, errno.EDQUOT][failing % 3]
        try:
            assert len(forms.read("claims", path).rows) == 1
            break
        except OSError as error:
            assert (error.errno, may_pass(error)) == (code, True)
    assert failing > 2


@pytest.mark.parametrize("code", [errno.EIO, errno.ESTALE, errno.EDQUOT])
def test_a_fault_that_duckdb_meets(code, monkeypatch):
    def failing(*_):
        raise duckdb.IOException(f'IO Error: Could not read from file "a.csv": {os.strerror(code)}')

    monkeypatch.setattr(read.quick, "load", failing)
    with pytest.raises(OSError, match=os.strerror(code)) as caught:
        forms.read_text("claims", "\n".join(map(",".join, GRID)))
    assert may_pass(caught.value)


def test_sas_s_reader_names_no_cause_and_is_tried_again(tmp_path, monkeypatch):
    forms.write_typed(tmp_path / "a", GRID, sas=True)
    real, faults = pyreadstat.read_xport, [pyreadstat.ReadstatError("Unable to read from file")]

    def flaky(*given, **options):
        if faults:
            raise faults.pop()
        return real(*given, **options)

    monkeypatch.setattr(pyreadstat, "read_xport", flaky)
    assert len(forms.read("claims", tmp_path / "a").rows) == 1
    assert not faults
