"""Read the contracts and claims group by group, value them, and write the results."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from orsaflow.core.day_count import DAYS_IN_YEAR
from orsaflow.core.errors import NotEnoughDataError
from orsaflow.engine.context import Context
from orsaflow.store import dictionary
from orsaflow.subjects.valuation import in_force
from orsaflow.subjects.valuation.book import SPLIT
from orsaflow.subjects.valuation.business import NEW, Assumptions
from orsaflow.subjects.valuation.portfolio import Portfolio, Results, Share, gross
from orsaflow.subjects.valuation.queries.contracts import Group, InForce, read_contracts
from orsaflow.subjects.valuation.valued import Valued

# A book is projected by month up to four groups of any size, or forty of a few contracts, and beyond that by quarter.
_GROUP_SIZES, _MOST_MONTHLY = (10, 100), 400
_RECENT_YEARS = 3  # of claims, which give the pace of onsets where there is no contract to give it
_THREADS = 2


@dataclass(frozen=True, eq=False)
class Rows:
    """What there is to value. `recent` has the latest claims, where there is no contract to tell how many begin."""

    contracts: InForce
    claims: pd.DataFrame
    recent: pd.DataFrame

    @property
    def groups(self) -> pd.DataFrame:
        """The contracts' totals by segment and sex."""
        return self.contracts.groups


def read_rows(ctx: Context, assumptions: Assumptions) -> Rows:
    """Read the contracts and the claims."""
    day, terms = ctx.study.valuation_date, assumptions.terms
    groups = (contracts := read_contracts(ctx, terms)).groups
    valuing = len(groups) > 0 and groups["with_amounts"].any()
    claims = recent = pd.DataFrame()
    if ctx.has("claims"):
        claims = ctx.query(f"{in_force.claims(day, terms, ctx.has('individuals'))} ORDER BY row")
        recent = recent if valuing else ctx.query(in_force.recent_claims(day, terms, _RECENT_YEARS))
    book = assumptions.bases.of(None, None)
    if valuing and groups["disability"].any() and (book.incidence is None or book.continuance is None):
        raise NotEnoughDataError(
            "contracts have disability cover, and there is no claims experience or table to value it on"
        )
    if len(claims) and claims["valued"].any():
        if book.continuance is None:
            raise NotEnoughDataError("claims are in payment, and there is no continuance to value them on")
        if claims["disability"][claims["valued"]].isna().all():
            raise NotEnoughDataError(
                f"none of the {claims['valued'].sum():,} claims in payment has an annual_benefit: map the column under "
                "inputs.claims.columns, or give an amount under inputs.claims.defaults"
            )
    elif not valuing:
        raise NotEnoughDataError("no contract in force and no claim in payment has a premium or a benefit")
    return Rows(contracts, _with_benefits(claims), _with_benefits(recent))


def _with_benefits(claims: pd.DataFrame) -> pd.DataFrame:
    """A claim without a benefit is `guessed` to have its segment's mean, or else the book's."""
    if claims.empty:
        return claims
    claims = claims.fillna({"segment": "", "sex": ""})
    given = claims["disability"]
    guess = given.groupby(claims["segment"]).transform("mean").fillna(given.mean()).fillna(0)
    return claims.assign(disability=given.fillna(guess), guessed=given.isna())


def value_book(ctx: Context, assumptions: Assumptions, rows: Rows, share: Share = gross) -> Results:
    """Value each group on its own basis. The gross book also writes each policy's value."""

    def by_group(frame: pd.DataFrame) -> dict[Group, pd.DataFrame]:
        return {(str(a), str(b)): part for (a, b), part in frame.groupby(["segment", "sex"])} if len(frame) else {}

    claims, valuing = rows.claims, len(rows.groups) > 0 and rows.groups["with_amounts"].any()
    contracts = by_group(rows.groups.dropna(subset="youngest")) if valuing else {}
    on_file, recent = by_group(claims[claims["valued"]] if len(claims) else claims), by_group(rows.recent)
    in_claim = pd.DataFrame(index=pd.Index([], dtype=np.int64))
    if len(claims):  # where a contract has several, the latest counts
        linked = claims[claims["contract"] >= 0].sort_values(["moved", "days"], kind="stable")
        in_claim = linked.drop_duplicates("contract").set_index("contract")
    in_claim.index.get_indexer([0])  # builds its hash table, which two threads must not both do
    groups = sorted({*contracts, *on_file, *recent})
    work = np.clip([contracts[group]["rows"].sum() if group in contracts else 0 for group in groups], *_GROUP_SIZES)
    step, book, claim_values = (1 if work.sum() <= _MOST_MONTHLY else 3), Results(), list[pd.DataFrame]()
    ctx.db.execute("CREATE TABLE valued (row BIGINT, line BIGINT, life DOUBLE, health DOUBLE)")

    def take(lives: Portfolio, chunk: Future[tuple[Results, pd.DataFrame]]) -> None:
        part, each = chunk.result()
        lives.of_contracts.add(part)
        if share is gross:
            ctx.db.append("valued", each)

    def finish(lives: Portfolio, group: Group, values: Future[pd.DataFrame] | None) -> None:
        if group in recent:
            years = lives.rates.on_file(np.arange(recent[group]["observed"].iloc[0])).sum() / DAYS_IN_YEAR
            onsets, pace = share(recent[group], True), 1 / years if years else 0.0
            lives.of_contracts.add_onsets(onsets.assign(claims=pace, disability=onsets["disability"] * pace))
        lives.add_unreported()
        claim_values.extend([values.result()] if values else [])
        book.absorb(lives.of_contracts, group[0] or None)
        book.absorb(lives.of_claims, group[0] or None)

    def steps(pool: Executor) -> Iterator[Callable[[], None]]:
        for group in groups:
            segment, sex = group[0] or None, group[1] or None
            reach = _reach(contracts.get(group), on_file.get(group), recent.get(group), in_claim)
            lives = Portfolio(assumptions.valuer(segment, sex, *reach, step), assumptions.bases.of(segment, sex), share)
            values = pool.submit(lives.add_claims, on_file[group]) if group in on_file else None
            for chunk in rows.contracts.chunks(contracts[group].index[0]) if group in contracts else ():
                yield partial(take, lives, pool.submit(lives.value_contracts, chunk, in_claim))
            yield partial(finish, lives, group, values)

    with ThreadPoolExecutor(_THREADS) as pool:
        _run_behind(steps(pool))
    if share is gross and contracts:
        ctx.write("contract_values", "FROM valued ORDER BY row")
    if share is gross and claim_values:
        ctx.write("claim_values", pd.concat(claim_values).sort_values("row"))
    return book


def _run_behind(steps: Iterable[Callable[[], None]]) -> None:
    """Run steps in order, a few behind their making. So the threads always have work, and the sums keep one order."""
    waiting: deque[Callable[[], None]] = deque()
    for step in steps:
        waiting.append(step)
        if len(waiting) > _THREADS + 1:
            waiting.popleft()()
    for step in waiting:
        step()


def _reach(
    contracts: pd.DataFrame | None, claims: pd.DataFrame | None, recent: pd.DataFrame | None, in_claim: pd.DataFrame
) -> tuple[range, float]:
    """The ages at which a group's claims begin, and the most months for which one is followed from its onset."""
    ages, months = [], [0.0]
    if contracts is not None:
        youngest, oldest, longest = contracts[["youngest", "oldest", "longest"]].iloc[0]
        ages += [youngest // 12 - 2, oldest // 12 + 1]
        months.append(
            longest + (min(in_claim["days"].max() / 30, oldest - youngest - longest + 120) if len(in_claim) else 0) + 24
        )
    if claims is not None:
        ages += [*claims["onset_age"][claims["moved"] == 0].agg(["min", "max"]).dropna()]
        months.append((claims["months"] + (claims["days"] + claims["waiting"]) / 30).max())
    if recent is not None:
        ages += [recent["age"].min() // 12 - 2, recent["age"].max() // 12]
        months.append(recent["months"].max() + 24)
    return range(int(min(ages, default=0)), int(max(ages, default=0)) + 1), max(months)


def write_book(ctx: Context, book: Results, prefix: str = "") -> Valued:
    """Write the charges, cash flows and volumes of the business in force, and the model points. Give its totals."""

    def write(name: str, rows: pd.DataFrame) -> None:
        ctx.write(name, rows.reindex(columns=list(dictionary.tables()[name].columns)))

    valued = Valued.total(book.valued)
    volumes = pd.DataFrame(
        [(*key, size) for key, size in book.volumes.items()], columns=["treaty", "business", "measure", "amount"]
    )
    for name, rows in {"charges": valued.charges, "cash_flows": valued.cash_flows, "volumes": volumes}.items():
        write(f"book_{name}", rows[rows["business"] != SPLIT])
        write(prefix + name, rows[~rows["business"].isin([SPLIT, NEW])])
    for name, points in (("model_points", book.points), ("claim_points", book.claim_points)):
        write(name, pd.concat(points).astype({"treaty": str, "business": str}) if points else pd.DataFrame())
    return valued


def write_gross(ctx: Context, book: Results, assumptions: Assumptions) -> None:
    """Write the whole book's tables."""
    valued = write_book(ctx, book)
    values, charges = valued.best_estimate(assumptions.curve), valued.charges
    ctx.write("best_estimate", values[~values["business"].isin([SPLIT, NEW])].drop(columns="treaty"))
    split = (charges["business"] == SPLIT) & (charges["view"] == "standard") & charges["module"].str.startswith("life.")
    ctx.write("split_charges", charges.loc[split, ["module", "scenario", "amount"]])
