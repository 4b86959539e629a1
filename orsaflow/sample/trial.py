"""Value a simulated insurer's disability cover as a user would, to set the figures against their truth."""

from collections.abc import Sequence
from pathlib import Path

import yaml

from orsaflow.sample import truth
from orsaflow.sample.bases import write_bases
from orsaflow.sample.contracts import SAMPLE, Cover
from orsaflow.store.tables import Tables

RATE = 0.02
_PLAIN = Cover("plain", deferred_days=30, reporting_days=0, trend=False)
BOOKS: dict[str, Sequence[Cover]] = {
    "plain": [_PLAIN],
    "two waits": [
        _PLAIN._replace(name="short", incidence=2, capital=15_000),
        _PLAIN._replace(name="long", incidence=0.4, deferred_days=365),
    ],
    "two classes": [
        _PLAIN._replace(name="office", incidence=0.4, capital=125_000),
        _PLAIN._replace(name="manual", incidence=2, capital=25_000),
    ],
    "renewable": [_PLAIN._replace(renewable=True)],
    "capped": [_PLAIN._replace(benefit_months=36, recovery=0.7)],
    "indexed": [_PLAIN._replace(indexation=0.04, recovery=0.7)],
    "late": [_PLAIN._replace(deferred_days=180, reporting_days=120)],
    "five products": [product._replace(trend=False) for product in SAMPLE],
    "thirty segments": [
        _PLAIN._replace(name=f"scheme {n}", share=1 / (n + 2), incidence=0.6 + n % 5 / 4, recovery=0.8 + n % 3 / 5)
        for n in range(30)
    ],
    "the sample": SAMPLE,
}
"""The sample's rates drift over the years. Those of the others do not."""


def write_book(folder: Path, products: Sequence[Cover], contracts: int, seed: int) -> Path:
    """Write the bases and a study of their disability benefits alone, shocked as the truth is. Give the study."""
    folder.mkdir(parents=True, exist_ok=True)
    write_bases(folder, contracts, seed, products=products)
    others = dict.fromkeys(["annual_premium", "death_benefit", "survival_benefit", "loan_rate"])
    study = {
        "valuation_date": truth.VALUATION_DATE,
        "first_year": truth.FIRST_YEAR["claims"],
        "curve": RATE,
        "inputs": {"claims": "claims.csv", "individuals": {"file": "individuals.csv", "columns": others}},
        "valuation": {"shock_deferred_months": 0, "transfer_ends_contract": True},
        "products": {product.name: product.terms() for product in products},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study), encoding="utf-8")
    return folder / "study.yaml"


def estimates(tables: Tables) -> dict[str, float]:
    """A run's figures, named as `true_values` names them."""
    benefits = tables.frame("best_estimate").query("kind == 'disability'").groupby("business")["amount"].sum()
    charge = tables.frame("charges").query("view == 'standard' and scenario == 'income'")["amount"].sum()
    return {**benefits, "charge": charge}
