"""Value the contracts and the claims portfolio by portfolio, and write the results."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from functools import partial

import numpy as np
import pandas as pd

from orsaflow.engine.context import Context
from orsaflow.store import dictionary
from orsaflow.subjects.valuation.assumptions import Assumptions
from orsaflow.subjects.valuation.bulk.batches import Columns
from orsaflow.subjects.valuation.bulk.claims_portfolio import ClaimsPortfolio
from orsaflow.subjects.valuation.bulk.model_points import joined
from orsaflow.subjects.valuation.bulk.portfolio import InsuredPortfolio
from orsaflow.subjects.valuation.bulk.results import Results, Share, gross
from orsaflow.subjects.valuation.bulk.shocked import ShockedBasis
from orsaflow.subjects.valuation.bulk.totals import NEW, SPLIT, Totals
from orsaflow.subjects.valuation.queries.book import STORED_CLAIM_COLUMNS
from orsaflow.subjects.valuation.queries.epifp import write_epifp
from orsaflow.subjects.valuation.queries.rows import RowsToValue, claims_by_contract, has_amounts

_THREADS = 2


def value_book(ctx: Context, assumptions: Assumptions, rows: RowsToValue, share: Share = gross) -> Results:
    """Value each portfolio on its own basis. The gross book also writes each policy's value."""
    reach = _reach(rows.groups)
    on_file = rows.portfolios.of_claims(rows.claims[rows.claims["valued"]] if len(rows.claims) else rows.claims)
    recent = rows.portfolios.of_claims(rows.recent)
    in_claim = claims_by_contract(rows.claims)
    in_claim.index.get_indexer([0])  # builds its hash table, which two threads must not both do

    book: list[Results] = []
    claim_values: list[Columns] = []
    contract_values = _ContractValues(ctx) if share is gross and reach else None

    def portfolios_of(number: int) -> tuple[InsuredPortfolio, ClaimsPortfolio]:
        classes = rows.portfolios.classes[number]
        ages, months = reach.get(number, (range(1), 1))
        shocked = ShockedBasis(assumptions.basis(classes, months), assumptions.calibration, ages, months)
        adopted = [assumptions.bases.of(*each) for each in classes]
        curve = assumptions.curve
        return InsuredPortfolio(shocked, adopted, curve, share), ClaimsPortfolio(shocked, adopted, curve, share)

    def take_contracts(chunk: Future[Results], parts: list[Results]) -> None:
        results = chunk.result()
        if contract_values:
            contract_values.add(results.values)
        results.values = {}
        parts.append(results)

    def take_claims(chunk: Future[Results], parts: list[Results]) -> None:
        results = chunk.result()
        claim_values.append(results.values)
        parts.append(results)

    def finish(portfolio: ClaimsPortfolio, parts: list[Results]) -> None:
        book.append(portfolio.completed(parts))

    def steps(pool: Executor) -> Iterator[Callable[[], None]]:
        for number in sorted({*reach, *on_file, *recent}):
            insured, claims = portfolios_of(number)
            parts = [claims.recent_claims(recent[number])] if number in recent else []
            if number in on_file:
                yield partial(take_claims, pool.submit(claims.claims, on_file[number]), parts)
            for chunk in rows.contracts.chunks(number) if number in reach else ():
                yield partial(take_contracts, pool.submit(insured.contracts, chunk, in_claim), parts)
            yield partial(finish, claims, parts)

    with ThreadPoolExecutor(_THREADS) as pool:
        _run_behind(steps(pool))
    if contract_values:
        contract_values.write()
    if share is gross and claim_values:
        _write_claim_values(ctx, pd.DataFrame(joined(claim_values)))
    return Results.sum(book)


def _write_claim_values(ctx: Context, values: pd.DataFrame) -> None:
    ctx.db.register("valued_claims", values)
    if not values["listed"].all():
        rows = "valued_claims JOIN claims USING (row) WHERE NOT listed ORDER BY row"
        ctx.write("claim_values", f"SELECT row, line, health, claim_id, contract_id, life FROM {rows}")
    if values["listed"].any():
        rows = "valued_claims JOIN annuities USING (row) WHERE listed ORDER BY row"
        ctx.write("annuity_values", f"SELECT row, line, life, health, annuity_id, contract_id FROM {rows}")


class _ContractValues:
    """Each contract's best estimate, put back in the order of the individual base, which spares a sort and a join."""

    def __init__(self, ctx: Context) -> None:
        self._ctx = ctx
        self._rows = ctx.db.execute("SELECT row FROM individuals").fetchnumpy()["row"]
        size = self._rows.max() + 1
        self._by_row = {"valued": np.zeros(size, bool), "life": np.zeros(size), "health": np.zeros(size)}

    def add(self, values: Columns) -> None:
        self._by_row["valued"][values["row"]] = True
        self._by_row["life"][values["row"]] = values["life"]
        self._by_row["health"][values["row"]] = values["health"]

    def write(self) -> None:
        in_order = {name: column[self._rows] for name, column in self._by_row.items()}
        self._ctx.db.register("in_order", pd.DataFrame(in_order | {"own_row": self._rows}, copy=False))
        self._ctx.write(
            "contract_values",
            """SELECT if(row = own_row, row, error('the individual base was read in another order')) AS row,
                line, life, health, contract_id
            FROM individuals POSITIONAL JOIN in_order WHERE valued""",
        )


def _reach(groups: pd.DataFrame) -> dict[int, tuple[range, int]]:
    """For each portfolio with contracts, the ages in years at which a claim may begin, and the longest term."""
    if not has_amounts(groups):
        return {}
    limits = groups[groups["to_value"]].groupby("portfolio").agg({"youngest": "min", "oldest": "max", "longest": "max"})
    return {
        number: (range(youngest // 12, oldest // 12 + 1), max(longest, 1))
        for number, youngest, oldest, longest in limits.itertuples()
    }


def _run_behind(steps: Iterable[Callable[[], None]]) -> None:
    """Run steps in order, a few behind their making. So the threads always have work, and the sums keep one order."""
    waiting: deque[Callable[[], None]] = deque()
    for step in steps:
        waiting.append(step)
        if len(waiting) > _THREADS + 1:
            waiting.popleft()()
    for step in waiting:
        step()


def write_book(ctx: Context, book: Results, prefix: str = "") -> Totals:
    """Write the charges, cash flows and volumes of the business in force, and the model points. Give its totals."""

    def write(name: str, rows: pd.DataFrame) -> None:
        ctx.write(name, rows.reindex(columns=list(dictionary.tables()[name].columns)))

    totals = Totals.sum(book.totals)
    volumes = pd.DataFrame(
        [(*key, size) for key, size in book.volumes.items()], columns=["treaty", "business", "measure", "amount"]
    )
    for name, rows in {"charges": totals.charges, "cash_flows": totals.cash_flows, "volumes": volumes}.items():
        write(f"book_{name}", rows[rows["business"] != SPLIT])
        write(prefix + name, rows[~rows["business"].isin([SPLIT, NEW])])
    write("model_points", _points(book.contract_points))
    write("claim_points", _points(book.claim_points).rename(columns=STORED_CLAIM_COLUMNS))
    return totals


def _points(parts: list[Columns]) -> pd.DataFrame:
    if not parts:
        return pd.DataFrame()
    points = pd.DataFrame(joined(parts)).astype({"treaty": str, "business": str, "segment": str})
    return points.assign(segment=points["segment"].where(points["segment"] != ""))


def write_gross(ctx: Context, book: Results, assumptions: Assumptions) -> None:
    """Write the whole book's tables."""
    totals = write_book(ctx, book)
    values = totals.best_estimate(assumptions.curve)
    ctx.write("best_estimate", values[~values["business"].isin([SPLIT, NEW])].drop(columns="treaty"))
    charges = totals.charges
    split = (charges["business"] == SPLIT) & (charges["view"] == "standard") & charges["module"].str.startswith("life.")
    ctx.write("split_charges", charges.loc[split, ["module", "scenario", "amount"]])
    write_epifp(ctx, book.risk_groups, assumptions.terms)
