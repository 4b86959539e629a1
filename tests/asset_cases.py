"""Portfolios and their files for the tests of the assets, built and read without running a stage."""

import io
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from orsaflow.core.curve import MATURITIES, Curve
from orsaflow.core.errors import InputError
from orsaflow.core.rules import rule_sets
from orsaflow.core.sql import connect
from orsaflow.inputs.layouts import layouts
from orsaflow.inputs.reading.cic import country_codes, with_kinds
from orsaflow.inputs.reading.read import create_table, draft, read_into
from orsaflow.inputs.sources import Source
from orsaflow.subjects.assets.completion import Completion
from orsaflow.subjects.assets.holdings import portfolio
from orsaflow.subjects.assets.look_through import LookThrough
from orsaflow.subjects.assets.settings import Assets

from file_cases import read

DAY = date(2025, 12, 31)
CURRENT, FROM_2027 = rule_sets()["current"], rule_sets()["2027"]
RISING = Curve(MATURITIES, 0.033 - 0.014 * np.exp(-MATURITIES / 9))
# 32 invented holdings, with their charges to the cent under today's rules and a symmetric adjustment of 0.079.
REFERENCE = (Path(__file__).parent / "subjects" / "assets" / "holdings.csv").read_text()
EXPECTED = {
    "spread": 8_343_773.19,
    "equity": 4_305_147.01,
    "property": 7_750_000.00,
    "currency": 6_336_803.16,
    "concentration": 2_044_280.58,
    "default": 1_449_527.26,
}


def completed(rows, curve=RISING, own=None, **settings):
    """The table of holdings, the remarks on them, and the portfolio, from CSV text or a frame."""
    rows = pd.read_csv(io.StringIO(rows)) if isinstance(rows, str) else rows
    columns = layouts()["assets"].columns
    rows = rows.reindex(columns=list(columns))
    rows = rows.astype({key: object for key, column in columns.items() if column.type in ("text", "code")})
    rows["maturity_date"] = pd.to_datetime(rows["maturity_date"])
    rows["country"] = country_codes(rows["country"])
    own = {"EUR": curve} | (own or {})
    borrowed = set(rows["currency"].dropna()) - own.keys()
    curves = {name: found.spot(MATURITIES) for name, found in (own | dict.fromkeys(sorted(borrowed), curve)).items()}
    completion = Completion(LookThrough(DAY, None, {}).holdings(rows), curves, Assets(**settings))
    table = completion.holdings()
    return table, completion.remarks, portfolio(table, curves, borrowed, Assets(**settings))


def held(rows, *more, **settings):
    return completed(rows, *more, **settings)[2]


def duration_at_par(rate, years):
    """The modified duration of a bond whose yearly coupon is its yield."""
    return (1 - (1 + rate) ** -years) / rate


def all_charges(assets, rules=CURRENT, adjustment=0.079):
    return assets.charges(rules, adjustment) | {"default": assets.default(rules)}


def random_holdings(size, seed=0, longest=30):
    """Bonds of every kind, step and term, with some equities, buildings and cash; a few issuers are large."""
    rng = np.random.default_rng(seed)
    kinds = ["government_bond", "other_government_bond", "corporate_bond", "covered_bond", "equity_type_1", "cash"]
    kind = rng.choice([*kinds, "property"], size, p=[0.2, 0.05, 0.5, 0.1, 0.1, 0.03, 0.02])
    nominal, bond = rng.lognormal(12, 1, size), np.char.endswith(kind, "bond")
    years, coupon = rng.uniform(0.1, longest, size), rng.uniform(0, 0.06, size).round(4)
    rate = rng.uniform(0.02, 0.06, size)
    price = coupon * (1 - (1 + rate) ** -years) / rate + (1 + rate) ** -years + coupon * (-years % 1)
    rows = {
        "asset_id": [f"H{n}" for n in range(size)],
        "kind": kind,
        "market_value": nominal * np.where(bond, price, 1),
        "currency": rng.choice(["EUR", "USD", "DKK"], size, p=[0.8, 0.15, 0.05]),
        "issuer": [f"Group {n}" for n in rng.zipf(1.3, size) % 500],
        "sector": rng.choice(["C19", "C20", "K64"], size),
        "credit_step": rng.choice([0, 1, 2, 3, 4, 5, 6, np.nan], size),
        "nominal": np.where(bond, nominal, np.nan),
        "coupon": np.where(bond, coupon, np.nan),
        "maturity_date": (pd.Timestamp(DAY) + pd.to_timedelta((years * 365.25).round(), "D")).where(bond),
    }
    return pd.DataFrame(rows)


def files(folder, *texts):
    """The texts as 1.csv, 2.csv and so on."""
    paths = [folder / f"{number}.csv" for number in range(1, len(texts) + 1)]
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text, encoding="utf-8")
    return paths


def read_frame(name, *paths):
    """The rows of the input `assets` or `funds`, each with its kind."""
    with connect() as db:
        create_table(db, "found", layouts()[name])
        read_into(db, "found", paths, layouts()[name], Source(file="*"), paths[0].parent)
        rows = db.execute("FROM found").df()
    return with_kinds(rows) if name == "funds" else rows


def from_files(assets, funds=None, kinds=None):
    """As `completed`, from a list of assets and a TPT."""
    direct = read_frame("assets", assets)
    opening = LookThrough(DAY, funds and read_frame("funds", funds), kinds or {})
    rows = opening.holdings(direct.assign(country=country_codes(direct["country"])))
    curves = dict.fromkeys(["EUR", *rows["currency"].dropna()], RISING.spot(MATURITIES))
    completion = Completion(rows, curves, Assets())
    table = completion.holdings()
    return table, completion.remarks, portfolio(table, curves, set(), Assets())


def listing(paths, name="assets", **settings):
    return read(name, *paths, reviewed=True, **settings)


def stop(paths, name="assets", **settings):
    """The message with which the reading stops."""
    with pytest.raises(InputError) as caught:
        listing(paths, name, **settings)
    return f"{caught.value}\n{caught.value.aside}"


def answers(paths):
    """The settings that the one question about a list of assets offers."""
    problems = draft(paths, layouts()["assets"], Source(file="x"), paths[0].parent).problems
    offered = [problem.answers for problem in problems]
    assert offered[0] and all(each == offered[0] for each in offered), problems
    return offered[0]
