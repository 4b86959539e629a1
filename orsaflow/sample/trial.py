"""Value a simulated insurer as a user would, to set the figures against their truth."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from orsaflow.sample import truth
from orsaflow.sample.bases import SAMPLE_EXTRACT, Extract, write_bases
from orsaflow.sample.contracts import PANDEMIC_YEAR, Cover
from orsaflow.sample.futures import EXPENSES, RATE
from orsaflow.store.tables import Tables


def write_book(
    folder: Path, products: Sequence[Cover], contracts: int, seed: int, extract: Extract = SAMPLE_EXTRACT
) -> Path:
    """Write the bases and their study. Give the study."""
    folder.mkdir(parents=True, exist_ok=True)
    write_bases(folder, contracts, seed, products=products, extract=extract)
    return write_study(folder, products, extract)


def write_study(folder: Path, products: Sequence[Cover], extract: Extract = SAMPLE_EXTRACT) -> Path:
    """Write what the insurer knows: its terms, its expenses and its view of the future, shocked as the truth is.

    Selection, early lapses, partial benefits and the past trend are left for the run to find.
    """
    terms = {product.name: product.terms() for product in products}
    if extract.in_force_only:
        for product in products:
            terms[product.name]["lapse_rate"] = _lapse_rates(product)
    study = {
        "valuation_date": truth.VALUATION_DATE,
        "first_year": max(truth.FIRST_YEAR["claims"], min(product.first_sale for product in products)),
        "curve": RATE,
        "inputs": {"claims": "claims.csv", "individuals": "individuals.csv"},
        "experience": _view(products),
        "valuation": {"shock_deferred_months": 0, "transfer_ends_contract": True, "expenses": EXPENSES},
        "products": terms,
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study), encoding="utf-8")
    return folder / "study.yaml"


def _lapse_rates(product: Cover) -> list[float]:
    """The chance of a lapse in each policy year, which an extract of the contracts in force cannot show."""
    return [float(-np.expm1(-product.lapse * multiple)) for multiple in (*product.early_lapses, 1)]


def _view(products: Sequence[Cover]) -> dict[str, Any]:
    """The `experience` block."""
    rises, *others = {product.future_rises for product in products}
    if others:
        raise ValueError("a study has one incidence_trend, so its products need the same future_rises")
    view: dict[str, Any] = {"incidence_trend": list(rises)} if rises else {}
    if any(product.pandemic != 1 for product in products):
        view["exclude_years"] = [PANDEMIC_YEAR]
    return view


def estimates(tables: Tables) -> dict[str, float]:
    """A run's figures, named as `true_values` names them."""
    rows = tables.frame("best_estimate")
    contracts = rows[rows.business == "contracts"].groupby("kind")["amount"].sum()
    benefits = rows[rows.kind == "disability"].groupby("business")["amount"].sum()
    charges = tables.frame("charges").query("view == 'standard'")
    figures = {kind: contracts.get(kind, 0) for kind in ("disability", "death", "survival")}
    figures |= {business: benefits.get(business, 0) for business in ("claims", "unreported")}
    figures["premiums"] = -contracts.get("premium", 0)
    figures["expenses"] = rows.amount[rows.kind == "expense"].sum()
    figures["net"] = rows.amount.sum()
    figures["charge"] = charges.amount[charges.module.str.endswith(".disability")].sum()
    return {name: float(figure) for name, figure in figures.items()}
