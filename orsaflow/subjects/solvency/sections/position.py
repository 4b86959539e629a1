"""Overall solvency needs: the SCR in its views, what drives it, and the own funds that cover it."""

import math
from collections.abc import Iterator
from functools import partial

from orsaflow.core.formats import amount, listing, money, percent, signed, within_sentence
from orsaflow.document.blocks import Block, Items, Limit, Text, section, table
from orsaflow.document.charts import VIEW_COLOURS, bars, chart
from orsaflow.document.rows import Row, keyed, records
from orsaflow.store.tables import Tables
from orsaflow.subjects.modules import INCOME, MEDICAL, MODULES, OWN_RISKS, is_own_risk, parts, undivided
from orsaflow.subjects.solvency.sections.authorship import MODELS, Authorship, authorship, view_titles
from orsaflow.subjects.solvency.sections.capital import (
    VIEWS,
    breach,
    distinct_views,
    incomplete,
    is_funded,
    limit,
    ratio,
    scr_by_view,
)

_MOST_BARS = 12
_SOURCES = {"computed": "", "none": "", "supplied": "Supplied", "missing": "Missing", "model": "Model"}


@section("The capital requirement", needs=["scr"])
def requirement(tables: Tables) -> Iterator[Block | None]:
    scr, modules = scr_by_view(tables), keyed(tables, "scr", "module", "WHERE view = 'own'")
    views, titles = distinct_views(scr), view_titles(tables)
    yield Text("The SCR is the loss of own funds within a year that is exceeded once in 200 years. It has three views.")
    same = {view: "" if view in views else " In this run it equals the view above." for view in VIEWS}
    yield Items(
        [
            Text("The law's shocks and correlations. This alone is the regulatory figure.", "Standard formula."),
            Text(f"The same, with shocks calibrated on the insurer's experience (USP).{same['usp']}", "Own shocks."),
            Text(f"{_own_view_words(authorship(tables))}{same['own']}", f"{titles['own']}."),
        ]
    )
    if is_funded(tables):
        yield _cover(tables, views)
    yield incomplete(tables)

    leaves = [part for name in undivided(scr["standard"]) for part in _parts(name, modules) or [name]]
    risks = [name for name in leaves if name != "adjustment" and any(scr[view].get(name) for view in views)]
    risks.sort(key=lambda name: -max(abs(scr[view].get(name, 0)) for view in views))
    which = f"the {_MOST_BARS} largest risks" if len(risks) > _MOST_BARS else "each risk"
    if risks := risks[:_MOST_BARS]:
        labels = [_short_label(modules[name]) + " (supplied)" * _is_supplied(modules[name]) for name in risks]
        series = {titles[view]: [scr[view].get(name, math.nan) for name in risks] for view in views}
        drawn = bars(labels, series, colours=[VIEW_COLOURS[view] for view in views])
        yield chart(drawn, "scr_by_module", f"The charge for {which}, net of reinsurance and before diversification.")

    rows = list(_tree(scr, modules))
    yield table(
        rows,
        "The SCR by module, net of reinsurance.",
        {"label": "Module", **{view: (titles[view], money) for view in views}, "source": "Source"},
        [row["style"] for row in rows],
        "A module is at most the sum of its indented parts, as they diversify; parts without a charge are left out. "
        "Supplied: taken from the study. Missing: counted as zero.",
    )
    unchecked = records(tables, "supplied_charges", "WHERE computed IS NULL AND supplied <> 0")
    if supplied := [within_sentence(row["label"]) for row in unchecked]:
        yield Limit(
            f"These modules come from the study, and are neither computed nor checked here: {listing(supplied)}.",
            "Supplied figures.",
        )
    but_for = ", unless the own view has it as an own risk" * (OWN_RISKS in modules)
    yield Limit(
        f"The SCR holds no capital for liquidity, strategy, reputation or climate{but_for}. Operational risk is the "
        "standard formula's in every view. Future discretionary benefits, transitional measures and capital add-ons "
        "are not modelled.",
        "Outside the figures.",
    )


def _own_view_words(whose: Authorship) -> str:
    if not whose.is_own:
        return (
            "The models that orsaflow puts in their place by default. The insurer has adopted none and added no risk, "
            "so this is not yet its own measure of its needs. The tables, and the models' chapters, call it the own "
            "view."
        )
    text = "The models that the insurer adopts and the risks that it adds: its measure of its overall solvency needs."
    if whose.defaults:
        text += f" By orsaflow's default it also holds {listing(whose.defaults)}, which the insurer has not adopted."
    return text


def _short_label(module: Row) -> str:
    return module["label"] if is_own_risk(module["module"]) else module["label"].split(" (")[0]


def _parts(module: str, modules: dict[str, Row]) -> list[str]:
    if module == OWN_RISKS:
        return list(filter(is_own_risk, modules))
    return [INCOME, MEDICAL] if module == MODULES[INCOME].parent else parts(module)


def _is_supplied(module: Row) -> bool:
    return module["source"] == "supplied"


def _cover(tables: Tables, views: list[str]) -> Block:
    position, titles = keyed(tables, "position", "view"), view_titles(tables)
    appetite = position["standard"]["appetite"]
    return table(
        [position[view] | {"view": titles[view]} for view in views],
        f"Solvency on the valuation date, against a risk appetite of {limit(appetite)}.",
        {
            "view": "View",
            "own_funds": ("Eligible own funds", money),
            "scr": ("SCR", money),
            "ratio": ("Ratio", partial(ratio, appetite=appetite)),
            "surplus": ("Surplus over the appetite", money),
        },
        [breach(position[view]["ratio"], appetite) for view in views],
        f"Rules: {position['standard']['rules']}.",
    )


def _tree(scr: dict[str, dict[str, float]], modules: dict[str, Row]) -> Iterator[Row]:
    def line(name: str, style: str = "") -> Row:
        source, lacks = modules[name]["source"], modules[name]["lacks"]
        amounts = {view: None if source == "missing" else scr[view].get(name) for view in VIEWS}
        said = "Incomplete" if lacks and source != "missing" else _SOURCES[source]
        return {"label": modules[name]["label"], "source": said, "style": style, **amounts}

    def below(parent: str, depth: int) -> Iterator[Row]:
        for name in _parts(parent, modules):
            missing = name in modules and modules[name]["source"] == "missing"
            if missing or any(amounts.get(name) for amounts in scr.values()):
                yield line(name, ("major", "indent", "indent2", "indent3")[depth])
                yield from () if missing else below(name, depth + 1)

    yield from below("bscr", 0)
    gain = {view: scr[view]["bscr"] - sum(scr[view].get(name, 0) for name in parts("bscr")) for view in VIEWS}
    yield {"label": "Diversification", "source": "", "style": "", **gain}
    yield from (line("bscr", "total"), line("operational"), line("adjustment"), line("scr", "total"))


@section("Beyond the standard formula, step by step", needs=["scr", "own_adoptions"])
def own_view(tables: Tables) -> Iterator[Block]:
    totals = {view: modules["scr"] for view, modules in scr_by_view(tables).items()}
    blank = {"replaced": None, "amount": None, "indicated": None}
    steps: list[Row] = [
        {"label": "Shocks calibrated on own experience", "effect": totals["usp"] - totals["standard"], **blank}
    ]
    for model in records(tables, "own_adoptions"):
        if not model["taken"]:
            why = "No credit, as in doubt" if model["adopted"] else "Not adopted"
            steps.append(model | {"label": f"{why}: {model['label']}", "effect": None})
        else:
            steps.append(model if model["stated"] else model | {"label": f"{model['label']}, by default"})
    largest = max(steps, key=lambda step: abs(step["effect"] or 0))
    if effect := largest["effect"]:
        yield Text(
            f"The largest step {'adds' if effect > 0 else 'removes'} {amount(abs(effect))}: "
            f"{within_sentence(largest['label'])}. Each effect is measured after those above it, and after "
            "diversification and tax, so it is not the difference between the two charges."
        )
    rows = [
        {"label": "SCR, standard formula", "effect": money(totals["standard"])} | blank,
        *(step | {"effect": signed(money(step["effect"]))} for step in steps),
        {"label": f"SCR, {authorship(tables).title.lower()}", "effect": money(totals["own"])} | blank,
    ]
    yield table(
        rows,
        f"From the standard formula to {authorship(tables).name}, one step at a time.",
        {
            "label": "Step",
            "replaced": ("Charge replaced", money),
            "amount": ("Model's charge", money),
            "indicated": ("Change asked for", lambda change: signed(money(change))),
            "effect": ("SCR", str),
        },
        ["total", *("" for _ in steps), "total"],
    )
    doubted = records(tables, "own_adoptions", "WHERE doubt IS NOT NULL")
    if doubts := [f"{MODELS[row['model']]}, {row['doubt']}" for row in doubted]:
        yield Text(f"The run doubts {'; and '.join(doubts)}.", "Models in doubt.")


@section("What drives the capital", needs=["scr_allocation"])
def allocation(tables: Tables) -> Iterator[Block]:
    scr = scr_by_view(tables)
    standard, own = (
        keyed(tables, "scr_allocation", "module", f"WHERE view = '{view}' AND NOT divided ORDER BY allocated DESC")
        for view in ("standard", "own")
    )
    yield Text(
        "Euler's rule gives each risk its share of the SCR after diversification: what a little more of that risk "
        "would add. A risk that offsets others can have a negative share."
    )
    nothing = dict.fromkeys(["standalone", "allocated", "share"])
    rows = [
        standard.get(name, nothing) | {"label": row["label"], "own": own.get(name, nothing)["share"]}
        for name, row in (standard | own).items()
    ]
    total = {"standalone": sum(row["standalone"] for row in standard.values()), "allocated": scr["standard"]["scr"]}
    columns = {"standalone": ("Alone", money), "allocated": ("Allocated", money), "share": ("Share", percent)}
    yield table(
        [*rows, total | {"label": "Total", "share": 1, "own": 1}],
        "The standard formula's SCR, allocated to risks, net of reinsurance.",
        {
            "label": "Risk",
            **columns,
            **(
                {"own": (f"Share in {authorship(tables).title.lower()}", percent)}
                if scr["own"] != scr["standard"]
                else {}
            ),
        },
        [*("" for _ in rows), "total"],
    )


@section("Own funds and the minimum requirement", needs=["position", "balance_sheet"])
def own_funds(tables: Tables) -> Iterator[Block]:
    today = keyed(tables, "position", "view")["standard"]
    items = [row | {"source": _SOURCES[row["source"]]} for row in records(tables, "balance_sheet")]
    if tiers := [row for row in items if row["eligible_scr"] is not None and row["amount"]]:
        sheet = [row for row in items if row["eligible_scr"] is None]
        owed = ("best_estimate", "risk_margin", "other_liabilities", "deferred_tax_liability", "foreseeable_dividends")
        yield table(
            [row | {"label": f"Less {row['label'].lower()}"} if row["item"] in owed else row for row in sheet],
            "The balance sheet. The best estimate, before reinsurance, and the risk margin are the technical "
            "provisions.",
            {"label": "Item", "amount": ("Amount", money), "source": "Source"},
            ["total" if row["item"] == "own_funds" else "" for row in sheet],
        )
        columns = {
            "amount": "Available",
            "eligible_scr": "Eligible for the SCR",
            "eligible_mcr": "Eligible for the MCR",
        }
        total: Row = {key: sum(row[key] for row in tiers) for key in columns}
        yield table(
            [*tiers, total | {"label": "Total", "source": ""}],
            "Own funds by quality, and the amounts that the law's limits let count.",
            {"label": "Tier", **{key: (heading, money) for key, heading in columns.items()}, "source": "Source"},
            [*("" for _ in tiers), "total"],
        )
    yield Text(_minimum(today))


def _minimum(today: Row) -> str:
    mcr, linear = today["mcr"], today["linear_mcr"]
    if mcr == linear:
        why = "the result of its linear formula"
    elif mcr == today["absolute_mcr"]:
        why = f"its absolute floor; its linear formula gives {amount(linear)}"
    else:
        bound = f"its {'floor' if mcr > linear else 'cap'} of {percent(mcr / today['scr'], 0)} of the SCR"
        why = f"{bound}; its linear formula gives {amount(linear)}"
    cover = f" Eligible own funds are {ratio(today['mcr_ratio'])} of it." if today["mcr_ratio"] is not None else ""
    caveat = " Its floor and cap rest on an SCR that is incomplete." if today["lacks"] else ""
    return f"The MCR is {amount(mcr)}, which is {why}.{cover}{caveat}"
