"""Find one contract or claim in a run's tables, and trace it. All of this is personal data."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
import pandas as pd

from orsaflow.core.errors import InputError
from orsaflow.core.formats import listing
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import charge_name
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.batches import columns_of, life_of, open_claims_of, policy_of
from orsaflow.subjects.valuation.model.basis import Basis
from orsaflow.subjects.valuation.model.open_claim import chance_of_benefit
from orsaflow.subjects.valuation.model.payments import CoverModule
from orsaflow.subjects.valuation.model.shocks import Shock, shocks
from orsaflow.subjects.valuation.model.states import Lives
from orsaflow.subjects.valuation.model.value import CashFlow, by_module, claim_cash_flows, contract_cash_flows
from orsaflow.subjects.valuation.queries import in_force
from orsaflow.subjects.valuation.queries.book import assumptions_of
from orsaflow.subjects.valuation.queries.rows import claims_by_contract, read_claims
from orsaflow.subjects.valuation.trace.claim import trace_claim
from orsaflow.subjects.valuation.trace.contract import trace_contract
from orsaflow.subjects.valuation.trace.life_claim import trace_life_claim
from orsaflow.subjects.valuation.trace.table import PolicyTrace

if TYPE_CHECKING:
    from orsaflow.study.model import Study


class PolicyKind(StrEnum):
    """What is traced."""

    CONTRACT = "contract"
    CLAIM = "claim"
    ANNUITY = "annuity"


class _Tables(NamedTuple):
    rows: str
    identifier: str
    values: str
    not_valued: str


_TABLES = {
    PolicyKind.CONTRACT: _Tables(
        "individuals", "contract_id", "contract_values", "it has an exit, or its cover has ended"
    ),
    PolicyKind.CLAIM: _Tables(
        "claims", "claim_id", "claim_values", "it is closed, an annuity follows it, or nothing more is due"
    ),
    PolicyKind.ANNUITY: _Tables("annuities", "annuity_id", "annuity_values", "it has ended"),
}


class Found(NamedTuple):
    """A policy of a run, with its `row` among those of its input, and the best estimate that the run `stored`."""

    kind: PolicyKind
    row: int
    file: str
    line: int
    stored: float


@dataclass(frozen=True, eq=False)
class Traced:
    """A policy's `trace`, under a shock if one was asked for, and what that shock adds to its `charge`."""

    trace: PolicyTrace
    best_estimate: float
    benefits: float
    charge: float | None
    in_claim: bool
    in_select_period: bool


def find_policy(tables: Tables, name: str, kind: PolicyKind | None = None, by_line: bool = False) -> Found:
    """The one valued contract or claim that has an identifier, or that is on a line of its file."""
    valued = []
    others = []
    for each in [kind] if kind else list(PolicyKind):
        names = _TABLES[each]
        if not tables.has(names.rows):
            continue
        key = "line::VARCHAR" if by_line else names.identifier
        stored = "SELECT NULL::BIGINT AS row, NULL::DOUBLE AS stored"
        if tables.has(names.values):
            has_life = "life" in tables.query(f"FROM {names.values} LIMIT 0")  # claims of earlier releases have not
            stored = f"SELECT row, {'life + health' if has_life else 'health'} AS stored FROM {names.values}"
        query = f"SELECT row, file, line, stored FROM {names.rows} LEFT JOIN ({stored}) USING (row) WHERE {key} = ?"
        for row, file, line, value in tables.db.execute(query, [name]).fetchall():
            if value is None:
                others.append(f"The {each} on line {line} of {file} is not valued: {names.not_valued}.")
            else:
                valued.append(Found(each, row, file, line, value))

    if len(valued) == 1:
        return valued[0]
    if valued:
        places = listing([f"the {found.kind} on line {found.line} of {found.file}" for found in valued])
        kinds = dict.fromkeys(f"--of {found.kind}" for found in valued)
        remedy = f"Say which with {' or '.join(kinds)}."
        if len(kinds) == 1:
            remedy = "Give its identifier." if by_line else "Give its line, with --line."
        raise InputError(f"That names {places}. {remedy}")
    if others:
        raise InputError(" ".join(others))
    what = kind or "contract or claim"
    if by_line:
        raise InputError(f"The run has no {what} on that line. `orsaflow export quarantine` lists the rows set aside.")
    raise InputError(
        f"The run has no {what} with that identifier. `orsaflow export quarantine` lists the rows set aside. Where the "
        "files have no identifiers, give the row's line, with --line."
    )


def traced(tables: Tables, study: Study, found: Found, shock_name: str | None = None, view: str = "standard") -> Traced:
    """Value a policy again, by the model alone."""
    assumptions = assumptions_of(tables, study)
    day = study.valuation_date
    claims = read_claims(tables, day, assumptions.terms)
    if found.kind is not PolicyKind.CONTRACT:
        is_found = (claims["row"] == found.row) & (claims["listed"] == (found.kind is PolicyKind.ANNUITY))
        return _traced_claim(claims[is_found], assumptions, shock_name, view)
    contract = tables.query(f"FROM ({in_force.contracts(day, assumptions.terms)}) WHERE row = ?", [found.row])
    in_claim = claims_by_contract(claims)
    return _traced_contract(contract, in_claim[in_claim.index == found.row], assumptions, shock_name, view)


def _traced_contract(
    row: pd.DataFrame, claim: pd.DataFrame, assumptions: Assumptions, shock_name: str | None, view: str
) -> Traced:
    contract = policy_of(columns_of(row))
    life = life_of(columns_of(row), columns_of(claim.assign(risk_class=0)) if len(claim) else None)
    basis = _basis_of(row, assumptions)
    shock = _chosen(shocks(basis, assumptions.calibration), shock_name, view)

    def cash_flows(basis: Basis) -> list[CashFlow]:
        return contract_cash_flows(contract, life, basis, assumptions.curve)

    trace = trace_contract(contract, life, shock.basis if shock else basis, assumptions.curve)
    return _summed(trace, cash_flows, basis, shock, has_disability_cover=bool(contract.disability.any()), life=life)


def _traced_claim(row: pd.DataFrame, assumptions: Assumptions, shock_name: str | None, view: str) -> Traced:
    columns = columns_of(row.assign(risk_class=0))
    claim = policy_of(columns)
    state = open_claims_of(columns)
    basis = _basis_of(row, assumptions)
    transfer_age = row["transfer_age"].to_numpy(float, na_value=np.nan)
    likelihood = chance_of_benefit(basis.claims, state, columns["unsure_days"], transfer_age).item()
    is_life = bool(claim.annuity.any() or claim.death.any())
    possible = shocks(basis, assumptions.calibration)
    borne = [each for each in possible if (each.strikes_life_claims if is_life else each.strikes_claims)]
    shock = _chosen(borne, shock_name, "standard" if is_life else view)

    def cash_flows(basis: Basis) -> list[CashFlow]:
        expected = replace(claim, disability=claim.disability * likelihood)
        return claim_cash_flows(expected, state, basis, assumptions.curve)

    shown = shock.basis if shock else basis
    if is_life:
        trace = trace_life_claim(claim, state, shown, assumptions.curve)
    else:
        trace = trace_claim(claim, state, likelihood, shown, assumptions.curve)
    return _summed(trace, cash_flows, basis, shock, has_disability_cover=True)


def _basis_of(row: pd.DataFrame, assumptions: Assumptions) -> Basis:
    segment, sex = (name if isinstance(name, str) and name else None for name in row[["segment", "sex"]].iloc[0])
    return assumptions.basis([(segment, sex)], max(int(row["claim_months"].iloc[0]), 1))


def _chosen(possible: list[Shock], name: str | None, view: str) -> Shock | None:
    """The shock that has a name in the tree of the SCR. A view that has none of its own takes the standard one."""
    views = list(dict.fromkeys(shock.view for shock in possible))
    if view not in views:
        raise InputError(f"The run has no shocks of a view {view!r}. It has {listing(views)}.")
    if name is None:
        return None
    by_name = {}
    for shock in possible:
        if shock.view in ("standard", view):
            by_name[charge_name(shock.sub_module, shock.scenario)] = shock
    matches = [shock for known, shock in by_name.items() if name in (known, shock.sub_module)]
    if len(matches) != 1:
        raise InputError(f"It bears no shock named {name!r}. Choose one of {', '.join(by_name)}.")
    return matches[0]


def _summed(
    trace: PolicyTrace,
    cash_flows: Callable[[Basis], list[CashFlow]],
    basis: Basis,
    shock: Shock | None,
    has_disability_cover: bool,
    life: Lives | None = None,
) -> Traced:
    best = cash_flows(basis)
    before = by_module(best, best, has_disability_cover)
    charge = None
    if shock:
        after = by_module(cash_flows(shock.basis), best, has_disability_cover)
        charge = float(shock.loss(np.array(after[shock.module] - before[shock.module])))
    benefits = sum(flow.present_value for flow in best if flow.payment.module)
    best_estimate = before[CoverModule.LIFE] + before[CoverModule.HEALTH]
    is_select = bool(life and life.duration.item() < 12 * basis.rates.select_years)
    return Traced(
        trace, best_estimate, benefits, charge, in_claim=bool(life and life.claims), in_select_period=is_select
    )
