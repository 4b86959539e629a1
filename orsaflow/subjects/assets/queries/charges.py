"""What the market and default charges are made of."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from orsaflow.core.rules import RuleSet, chosen_rules
from orsaflow.subjects.assets import market
from orsaflow.subjects.assets.default import Counterparty, single_names, type_1
from orsaflow.subjects.assets.kinds import KINDS
from orsaflow.subjects.assets.lines import CODE
from orsaflow.subjects.assets.portfolio import Portfolio

if TYPE_CHECKING:
    from orsaflow.engine.context import Context

Part = tuple[str, str, str, float, float]


def write_asset_charges(ctx: Context, assets: Portfolio | None, reinsurers: Sequence[Counterparty]) -> None:
    """The loss on each kind of holding and each currency, the concentrations, and the counterparties."""
    rules = chosen_rules(ctx.study.valuation_date, ctx.study.rules)
    names = single_names([*(assets.banks(rules) if assets else ()), *reinsurers])
    exposed = sum((party.loss_given_default for party in names), 0.0)
    rows = [("default", "type_1", "Banks and reinsurers", exposed, type_1(names, rules))]
    if assets:
        rows += _parts(assets, rules, ctx.study.position.symmetric_adjustment or 0.0)
        found = market.concentrations(assets.lines, rules)
        table = pd.DataFrame(found._asdict()).drop(columns="base").rename(columns={"step": "credit_step"})
        table = table[table["charge"] > 0].sort_values("charge", ascending=False, kind="stable")
        ctx.write("concentrations", table.assign(name=[assets.names[name] for name in table["name"]]))
    ctx.write("asset_charges", pd.DataFrame(rows, columns=["module", "item", "label", "exposure", "loss"]))
    ranked = [(rank, *party) for rank, party in enumerate(names, 1)]
    ctx.write("counterparties", pd.DataFrame(ranked, columns=["rank", *Counterparty._fields]))


def _parts(assets: Portfolio, rules: RuleSet, symmetric_adjustment: float) -> Iterator[Part]:
    lines = assets.lines
    held = lines.by_kind(lines.long)
    receivables = assets.receivable_losses(rules)
    by_kind = {
        "market.interest.up": lines.by_kind(assets.interest_losses(rules, True)),
        "market.interest.down": lines.by_kind(assets.interest_losses(rules, False)),
        "market.equity": held * sum(market.equity_falls(rules.equity, symmetric_adjustment)),
        "market.property": held * rules.property.fall * (np.arange(len(KINDS)) == CODE["property"]),
        "market.spread": lines.by_kind(market.spread_losses(lines, rules)),
        "default": np.array([receivables.get(kind, 0.0) for kind in KINDS]),
    }
    for module, losses in by_kind.items():
        for (kind, about), exposure, loss in zip(KINDS.items(), held, losses, strict=True):
            if loss:
                yield module, kind, about.label, exposure, loss
    exposures = np.bincount(lines.currency, market.exposed_to_currency(lines), len(assets.currencies))
    losses = market.currency_losses(lines, assets.currencies, rules.currency)
    for currency, exposure, loss in zip(assets.currencies, exposures, losses, strict=True):
        if loss:
            yield "market.currency", currency, currency, exposure, loss
