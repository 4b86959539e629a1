"""The table of the NSLT segments, and what is to be said of the PMI balance sheet's other items and treaties."""

from __future__ import annotations

import pandas as pd

from orsaflow.core.messages import BoardNote, Note
from orsaflow.engine.context import Context
from orsaflow.subjects.nslt import LineVolumes, NsltLine
from orsaflow.subjects.pmi.queries.products import read_model
from orsaflow.subjects.pmi.reinsurance import last_years_recoveries
from orsaflow.subjects.solvency.insurer import Insurer
from orsaflow.subjects.solvency.queries.insurer import read_other_items
from orsaflow.subjects.treaties import IN_THE_ACCOUNTS, Programme


def write_nslt_segments(ctx: Context, insurer: Insurer) -> None:
    """Each segment that has a volume, after all reinsurance."""
    net = insurer.net_today
    today = {name: size[0] for name, size in net.book.net.volumes._asdict().items()}
    rows = [{"nslt_line": line.value, **net.nslt.described(line, LineVolumes.among(today, line))} for line in NsltLine]
    if rows := [row for row in rows if row["premium_volume"] or row["reserve_volume"]]:
        table = pd.DataFrame(rows)
        volume = (table["premium_volume"] + table["reserve_volume"]).sum()
        deviation = net.nslt.charge(today) / net.nslt.rules.multiple
        ctx.write("nslt_segments", table.assign(combined_sigma=deviation / volume))


def note_other_items(ctx: Context, insurer: Insurer) -> None:
    """Say how each of them reached own funds, and warn where it may count twice or not at all."""
    items = read_other_items(ctx)
    stated = ctx.study.position
    if items.other_liabilities and items.are_among(stated):
        ctx.note(
            "fallback",
            BoardNote(
                "solvency.yearly_liabilities_among_stated",
                "Yearly health cover's other liabilities of {owed:rounded} are taken to be among those stated for the "
                "whole insurer, and own funds are too high if they are not.",
                "The other liabilities of {owed:amount} in inputs.pmi_balance are taken to be among "
                "position.other_liabilities. If they are not, add them to it. If they are, remove them from the file.",
                owed=items.other_liabilities,
            ),
            cost=items.other_liabilities,
        )
    elif items.other_liabilities and stated.other_liabilities:
        ctx.note(
            "warning",
            BoardNote(
                "solvency.yearly_liabilities_added",
                "Yearly health cover's other liabilities of {owed:rounded} are added to those stated for the whole "
                "insurer, so some may count twice.",
                "The other liabilities of {owed:amount} in inputs.pmi_balance are added to position.other_liabilities, "
                "which is too small to include them. Give them all in one place, so that none counts twice.",
                owed=items.other_liabilities,
            ),
            cost=min(items.other_liabilities, stated.other_liabilities),
        )

    is_stated = stated.assets is not None or insurer.portfolio is not None
    if is_stated and items.assets > insurer.assets:
        ctx.note(
            "warning",
            BoardNote(
                "solvency.yearly_assets_over_total",
                "The accounts of yearly health cover show more assets than the insurer's total of {total:rounded}, "
                "which is the figure used.",
                "inputs.pmi_balance lists assets of {listed:amount}, more than the insurer's total of {total:amount}, "
                "which stands. Complete inputs.assets or position.assets.",
                listed=items.assets,
                total=insurer.assets,
            ),
            cost=items.assets - insurer.assets,
        )
    elif is_stated and items.assets:
        ctx.note(
            "info",
            Note(
                "solvency.yearly_assets_within_total",
                "The assets of {listed:amount} in inputs.pmi_balance count as part of the total.",
                listed=items.assets,
            ),
        )
    elif items.assets and insurer.is_funded:
        ctx.note(
            "warning",
            Note(
                "solvency.yearly_assets_as_total",
                "The assets of {listed:amount} in inputs.pmi_balance are taken as the insurer's total. They bear only "
                "the charges that position states, and no stress on equities, spreads or property. List them in "
                "inputs.assets.",
                listed=items.assets,
            ),
        )


def note_yearly_treaties(ctx: Context, insurer: Insurer) -> None:
    """Warn of a quota share that may count twice, and of a stop loss's recovery that may not count at all."""
    if not ctx.has("pmi_provisions"):
        return
    programme = Programme(insurer.day, ctx.study.reinsurance)
    for name, recovery in last_years_recoveries(read_model(ctx, programme).products, programme).items():
        if recovery:
            ctx.note(
                "warning",
                BoardNote(
                    "solvency.stop_loss_taken_as_settled",
                    "About {recovery:rounded} that a reinsurer owed on last year's claims is taken as already paid.",
                    "Last year's claims reached the stop loss {treaty}, for about {recovery:amount}. That is taken as "
                    "settled. If it is still owed, count it among the assets.",
                    treaty=name,
                    recovery=recovery,
                ),
                cost=recovery,
            )
    parts = insurer.in_force
    on_pmi = sorted({part.treaty for part in parts if part.treaty and part.kind.line == "nslt"} - {IN_THE_ACCOUNTS})
    shares = [name for name in on_pmi if insurer.treaties[name].kind == "quota_share"]
    if shares and IN_THE_ACCOUNTS in insurer.treaties:
        ctx.note(
            "warning",
            Note(
                "solvency.quota_share_after_accounts",
                "The treaty {treaty} takes its share of what the PMI accounts' own reinsurance leaves. If they are the "
                "same treaty, it counts twice: empty the accounts' ceded columns, or leave PMI out of its segments.",
                treaty=shares[0],
            ),
        )
