"""The risk-free curves of the foreign currencies in which debt is held."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from orsaflow.core.curve import Curve
from orsaflow.core.errors import InputError
from orsaflow.subjects.assets.kinds import of_family
from orsaflow.subjects.rates.queries import eiopa_workbook, read_eiopa, read_table

if TYPE_CHECKING:
    from orsaflow.engine.context import Context

_EIOPA_NAMES = {"EUR": "Euro", "GBP": "United Kingdom"}  # any other currency's code starts with its country's
_DEBT = {"assets": f"kind IN {tuple(of_family('debt'))}", "funds": "cic[3] IN ('1', '2', '7', '8')"}


def write_foreign_curves(ctx: Context) -> None:
    """Those of `assets.curves`, and EIOPA's for the others if the study's curve is its workbook.

    The stage's files are those of `assets.curves`, in order, and then the study's.
    """
    files, curves = iter(ctx.files), {}
    for currency, setting in ctx.study.assets.curves.items():
        if setting.rate is not None:
            curves[currency] = Curve.flat(setting.rate)
        elif workbook := eiopa_workbook(path := next(files), ctx.scratch):
            published = read_eiopa(workbook, setting.country or _EIOPA_NAMES.get(currency, currency[:2]))
            if published.day != ctx.study.valuation_date and not setting.allow_other_date:
                raise InputError(
                    f"assets.curves.{currency}: {path.name} holds the curves of {published.day}. Use the valuation "
                    "date's workbook, or set allow_other_date to true."
                )
            curves[currency] = published.curve
        else:
            curves[currency] = read_table(ctx, path, setting)
    for workbook in filter(None, (eiopa_workbook(path, ctx.scratch) for path in files)):
        sources = " UNION ".join(
            f"SELECT currency FROM {name} WHERE {debt}" for name, debt in _DEBT.items() if ctx.has(name)
        )
        held = set(ctx.query(sources)["currency"].dropna()) - curves.keys()
        curves |= {currency: curve for currency in sorted(held) if (curve := _published(workbook, currency))}
    frames = [curve.to_frame().assign(currency=currency) for currency, curve in curves.items()]
    ctx.write("foreign_curves", pd.concat(frames) if frames else pd.DataFrame())


def _published(path: Path, currency: str) -> Curve | None:
    try:
        return read_eiopa(path, _EIOPA_NAMES.get(currency, currency[:2])).curve
    except InputError:  # the workbook itself was read for the study's curve, so it only lacks this currency
        return None
