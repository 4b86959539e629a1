"""What the reader is told of the holdings for which something had to be taken."""

from __future__ import annotations

from typing import Literal, NamedTuple

import pandas as pd

from orsaflow.core.formats import listing
from orsaflow.core.messages import Aside, BoardNote, Note


class Remark(NamedTuple):
    """A note for the report. Only a `BoardNote` has an amount at stake."""

    level: Literal["fallback", "warning", "info"]
    message: Note
    cost: float | None = None


class Held(NamedTuple):
    """What some holdings are worth, and the identifiers of the largest."""

    value: float
    names: str


class Effect(NamedTuple):
    """By how much two charges would move, before diversification, if some holdings were treated otherwise."""

    spread: float
    concentration: float

    @property
    def total(self) -> float:
        """Of both."""
        return self.spread + self.concentration

    @property
    def words(self) -> Aside:
        """For the annex."""
        return Aside(
            "the spread charge by {spread:amount} and the concentration charge by {concentration:amount}",
            spread=self.spread,
            concentration=self.concentration,
        )


def named(names: pd.Series, most: int = 5) -> str:
    """The first few of some names."""
    distinct = list(dict.fromkeys(names))
    return listing([*distinct[:most], *([f"{len(distinct) - most:,} more"] if len(distinct) > most else [])])


# What a holding lacks


def no_currency(held: Held, home: str) -> BoardNote:
    """Holdings that are taken to be in the `home` currency."""
    return BoardNote(
        "assets.no_currency",
        "The currency of investments worth {value:rounded} is not given, and is taken to be the insurer's own.",
        "Holdings worth {value:amount} have no currency, and are taken to be in {home}. They are {names}. Give the "
        "column currency.",
        value=held.value,
        names=held.names,
        home=home,
    )


def no_credit_step(held: Held) -> BoardNote:
    """Debt and cash without a credit step."""
    return BoardNote(
        "assets.no_credit_step",
        "Investments worth {value:rounded} have no credit rating, and are charged as unrated.",
        "Holdings worth {value:amount} have no credit step, and are charged as unrated. They are {names}.",
        value=held.value,
        names=held.names,
    )


def no_issuer(held: Held) -> BoardNote:
    """Holdings that are each a single name."""
    return BoardNote(
        "assets.no_issuer",
        "The issuer of investments worth {value:rounded} is not given, so a concentration may have been missed.",
        "Holdings worth {value:amount} have no issuer, so each is a name of its own, which may understate "
        "concentration. They are {names}. Give the column issuer.",
        value=held.value,
        names=held.names,
    )


def no_bank(held: Held) -> BoardNote:
    """Cash without an issuer."""
    return BoardNote(
        "assets.no_bank",
        "Cash of {value:rounded} is at no named bank, and is taken to be all at one.",
        "Holdings worth {value:amount} are cash at no named bank, and are taken to be at one. They are {names}. Give "
        "the column issuer.",
        value=held.value,
        names=held.names,
    )


def sector_ambiguous(held: Held) -> Note:
    """A section's letter alone, in a file whose revision is not known."""
    return Note(
        "assets.sector_ambiguous",
        "Holdings worth {value:amount} have a sector that is only a letter from J onwards, which means one thing in "
        "NACE 2 and another in NACE 2.1, so their sector is taken as unknown. They are {names}. Set defaults: "
        "{{nace_revision: 2}} or 2.1 for their file, in inputs.assets or inputs.funds.",
        value=held.value,
        names=held.names,
    )


def sector_as_in_file(held: Held, revision: str) -> Note:
    """A code with two meanings, in a file whose other codes show its revision."""
    return Note(
        "assets.sector_as_in_file",
        "Holdings worth {value:amount} have a sector's code that means one thing in NACE 2 and another in NACE 2.1, "
        "and is read in NACE {revision}, as the other codes of their file are. They are {names}.",
        value=held.value,
        names=held.names,
        revision=revision,
    )


# What a holding is charged as


def exempt_in_foreign_currency(held: Held) -> BoardNote:
    """Stated EEA government bonds that cannot be in their state's currency."""
    return BoardNote(
        "assets.exempt_in_foreign_currency",
        "Bonds worth {value:rounded} are treated as free of credit risk, though their currency suggests that they are "
        "not.",
        "Holdings worth {value:amount} are exempt as EEA government bonds, but are in no EEA currency. They are "
        "{names}. Unless they are a listed development bank's, give them another kind.",
        value=held.value,
        names=held.names,
    )


def public_debt_unplaced(held: Held) -> BoardNote:
    """Public debt that may be a state's own."""
    return BoardNote(
        "assets.public_debt_unplaced",
        "Public debt worth {value:rounded} is charged as company debt, because its country or its currency is not "
        "given.",
        "Holdings worth {value:amount} are public debt of no known country or currency, and are charged as corporate "
        "bonds. They are {names}. A state's own debt is charged less: give the columns country and currency.",
        value=held.value,
        names=held.names,
    )


def public_debt_as_corporate(held: Held) -> BoardNote:
    """Public debt that earns no lower rate."""
    return BoardNote(
        "assets.public_debt_as_corporate",
        "Public debt worth {value:rounded} is charged as company debt, because it is not a state's debt in its own "
        "currency.",
        "Holdings worth {value:amount} are public debt, but not a state's in its own currency, and are charged as "
        "corporate bonds. They are {names}. If they qualify for less, give their kind in assets.kinds.",
        value=held.value,
        names=held.names,
    )


def covered_under_no_law(held: Held) -> BoardNote:
    """Bonds of the class 26."""
    return BoardNote(
        "assets.covered_under_no_law",
        "Covered bonds worth {value:rounded} are charged as company debt, because they are not shown to qualify for "
        "less.",
        "Holdings worth {value:amount} are covered bonds under no specific law, and are charged as corporate bonds. "
        "They are {names}. If they qualify for less, give their kind in assets.kinds.",
        value=held.value,
        names=held.names,
    )


def participations_not_strategic(held: Held) -> BoardNote:
    """Participations that the study does not call strategic."""
    return BoardNote(
        "assets.participations_not_strategic",
        "Participations worth {value:rounded} are charged as ordinary equities, and not as strategic holdings.",
        "Holdings worth {value:amount} are participations, and are charged as ordinary equities and not as strategic "
        "ones. They are {names}. If they qualify for less, give their kind in assets.kinds.",
        value=held.value,
        names=held.names,
    )


def regions_perhaps_listed(held: Held, effect: Effect) -> BoardNote:
    """Regional debt of which the input does not say whether it is listed."""
    return BoardNote(
        "assets.regions_perhaps_listed",
        "Regional and local government bonds worth {value:rounded} bear a capital charge, because the data do not "
        "show that their issuers are exempt.",
        "Holdings worth {value:amount} are regional or local government debt, and are charged as unlisted, as the "
        "input does not say whether Regulation 2015/2011 lists their issuers. They are {names}. If all are listed, "
        "that lowers {effect}. Say which are in C0294 of S.06.02, field 57 of a TPT, or the column listed_issuer.",
        value=held.value,
        names=held.names,
        effect=effect.words,
    )


def regions_of_states_without_list(held: Held, effect: Effect) -> Note:
    """Regional debt of a state that lists none."""
    return Note(
        "assets.regions_of_states_without_list",
        "Holdings worth {value:amount} are regional or local government debt of states that list none in Regulation "
        "2015/2011, and are charged as unlisted, which raises {effect}. They are {names}. Confirm it in C0294 of "
        "S.06.02, field 57 of a TPT, or the column listed_issuer.",
        value=held.value,
        names=held.names,
        effect=effect.words,
    )


def regions_listed_against_the_list(held: Held, effect: Effect) -> BoardNote:
    """Regional debt that the input exempts, though its state lists none."""
    return BoardNote(
        "assets.regions_listed_against_the_list",
        "Regional and local government bonds worth {value:rounded} are treated as exempt, as the data say, though the "
        "law's list does not appear to include them.",
        "Holdings worth {value:amount} are exempt as the input marks them, but are regional or local government debt "
        "of states that list none in Regulation 2015/2011. They are {names}. Unless their state guarantees them or "
        "the list has changed, correct the input, which raises {effect}.",
        value=held.value,
        names=held.names,
        effect=effect.words,
    )


def supranationals_not_recognised(held: Held, effect: Effect) -> BoardNote:
    """Supranationals whose names are not on the list."""
    return BoardNote(
        "assets.supranationals_not_recognised",
        "Bonds of international bodies worth {value:rounded} are charged as company debt, because their issuers are "
        "not shown to be exempt.",
        "Holdings worth {value:amount} are supranational debt, and are charged as corporate bonds, as their issuers' "
        "names are not among those of Art. 117(2) and 118 of Regulation 575/2013. They are {names}. If all are "
        "listed, that lowers {effect}. Say which are in the column listed_issuer, or give their kind as "
        "government_bond in assets.kinds.",
        value=held.value,
        names=held.names,
        effect=effect.words,
    )


def guarantees_not_counted(held: Held, effect: Effect) -> BoardNote:
    """Guaranteed debt that is not shown to be exempt."""
    return BoardNote(
        "assets.guarantees_not_counted",
        "Debt worth {value:rounded} bears a capital charge despite a state's guarantee, because that guarantee is not "
        "shown to qualify.",
        "Holdings worth {value:amount} have a state's guarantee, but are not exempt, as they are not shown to be in "
        "the own currency of an EEA state that gives it. They are {names}. If all qualify, that lowers {effect}. Give "
        "the columns country and currency, or their kind in assets.kinds.",
        value=held.value,
        names=held.names,
        effect=effect.words,
    )


def perhaps_agencies(held: Held, effect: Effect) -> BoardNote:
    """Exempt debt of the classes 16 and 19."""
    return BoardNote(
        "assets.perhaps_agencies",
        "Public debt worth {value:rounded} is treated as a state's own, and would bear a capital charge if it is an "
        "agency's.",
        "Holdings worth {value:amount} are exempt as an EEA state's debt, but their CIC of 16 or 19 may also be an "
        "agency's. They are {names}. If none is a state's or guaranteed by one, that raises {effect}. Say which are "
        "guaranteed in the column state_guarantee, and give any other's kind as public_bond in assets.kinds.",
        value=held.value,
        names=held.names,
        effect=effect.words,
    )


def covered_outside_the_eea(held: Held, effect: Effect) -> Note:
    """Covered bonds that earn no lower rate."""
    return Note(
        "assets.covered_outside_the_eea",
        "Holdings worth {value:amount} are covered bonds of issuers outside the EEA, and are charged as corporate "
        "bonds, which raises {effect}. They are {names}. If they qualify for less, give their kind in assets.kinds.",
        value=held.value,
        names=held.names,
        effect=effect.words,
    )


def covered_of_no_country(held: Held, effect: Effect) -> BoardNote:
    """Covered bonds that may be an EEA bank's."""
    return BoardNote(
        "assets.covered_of_no_country",
        "Covered bonds worth {value:rounded} are charged as company debt, because their issuers' country is not given.",
        "Holdings worth {value:amount} are covered bonds of no known country, and are charged as corporate bonds. "
        "They are {names}. If all their issuers are in the EEA, that lowers {effect}. Give the column country.",
        value=held.value,
        names=held.names,
        effect=effect.words,
    )


# The terms of debt


def no_term(held: Held, least: float) -> BoardNote:
    """Debt that takes the longest duration of its kind, or the `least`."""
    return BoardNote(
        "assets.no_term",
        "The maturity of debt worth {value:rounded} is not given, and is taken to be long.",
        "Holdings worth {value:amount} have no maturity or duration, and take the longest of their kind, and at least "
        "{least:significant} years for a bond. They are {names}. Give their maturity_date.",
        value=held.value,
        names=held.names,
        least=least,
    )


def floating_coupon_impossible(held: Held) -> BoardNote:
    """Floating debt whose coupon is set aside."""
    return BoardNote(
        "assets.floating_coupon_impossible",
        "The interest given for floating-rate debt worth {value:rounded} is not plausible, and is replaced by a usual "
        "rate.",
        "Holdings worth {value:amount} float with a coupon that no bond of their credit step pays, which is set "
        "aside. They are {names}. If the list's coupons are in per cent, set inputs.assets.scale.coupon to 0.01.",
        value=held.value,
        names=held.names,
    )


def perpetuals(held: Held, years: float) -> BoardNote:
    """Debt that is taken to end after so many `years`."""
    return BoardNote(
        "assets.perpetuals",
        "Perpetual bonds worth {value:rounded} are taken to be repaid after {years:significant} years.",
        "Holdings worth {value:amount} are perpetual, and are taken to be repaid after {years:significant} years. "
        "They are {names}. If they are priced to their first call, give the duration to it and no coupon.",
        value=held.value,
        names=held.names,
        years=years,
    )


def perpetuals_without_coupon(held: Held) -> BoardNote:
    """Perpetuals that are priced at par."""
    return BoardNote(
        "assets.perpetuals_without_coupon",
        "The interest on perpetual bonds worth {value:rounded} is not given, and is taken to be usual for their "
        "rating.",
        "Holdings worth {value:amount} have no coupon or duration, and are taken to pay their step's usual yield. "
        "They are {names}.",
        value=held.value,
        names=held.names,
    )


def no_nominal(held: Held) -> BoardNote:
    """Bonds that are priced at par."""
    return BoardNote(
        "assets.no_nominal",
        "The amount to be repaid on bonds worth {value:rounded} is not given, and is taken to be their value.",
        "Holdings worth {value:amount} have no nominal, and are taken to be worth it. They are {names}.",
        value=held.value,
        names=held.names,
    )


def no_coupon_or_duration(held: Held) -> BoardNote:
    """Bonds that are as long as they can be."""
    return BoardNote(
        "assets.no_coupon_or_duration",
        "The interest on debt worth {value:rounded} is not given, so it is taken to pay everything at maturity.",
        "Holdings worth {value:amount} have no coupon or duration, and are taken to pay all at maturity. They are "
        "{names}.",
        value=held.value,
        names=held.names,
    )


def flows_from_duration(held: Held) -> BoardNote:
    """Bonds whose cash flows are fitted."""
    return BoardNote(
        "assets.flows_from_duration",
        "The payments of debt worth {value:rounded} are estimated from its duration.",
        "Holdings worth {value:amount} lack a coupon or a maturity, and take what fits their duration. They are "
        "{names}.",
        value=held.value,
        names=held.names,
    )


def taken_to_float(held: Held) -> BoardNote:
    """Bonds that no fixed coupon makes as short as their duration."""
    return BoardNote(
        "assets.taken_to_float",
        "Bonds worth {value:rounded} are taken to pay a floating rate, or to be repayable early.",
        "Holdings worth {value:amount} are far shorter than their maturity, and are taken to float or to be callable. "
        "They are {names}.",
        value=held.value,
        names=held.names,
    )


def duration_too_short(held: Held) -> BoardNote:
    """Bonds whose stated duration is doubtful."""
    return BoardNote(
        "assets.duration_too_short",
        "The duration given for bonds worth {value:rounded} looks too short, so their capital charge may be too low.",
        "Holdings worth {value:amount} have a duration well below their cash flows', which lowers their spread "
        "charge. They are {names}. If their rate floats, say so in the column rate_type.",
        value=held.value,
        names=held.names,
    )


def coupon_in_per_cent(held: Held, spread: float, before: float, after: float) -> BoardNote:
    """Bonds with an impossible `spread`, and their duration `before` and `after` the coupon is mended."""
    return BoardNote(
        "assets.coupon_in_per_cent",
        "The interest given for bonds worth {value:rounded} does not fit their price, and is taken to be a hundred "
        "times too large.",
        "Holdings worth {value:amount} have a coupon that their price cannot fit: it gives a spread of as much as "
        "{spread:percent.0}, which no bond of their credit step has. A hundredth of it is taken, which moves the "
        "duration of their cash flows from {before:number.1} to {after:number.1} years. They are {names}. If the "
        "list's coupons are in per cent, set inputs.assets.scale.coupon to 0.01; if not, check their nominal and "
        "credit step.",
        value=held.value,
        names=held.names,
        spread=spread,
        before=before,
        after=after,
    )


def nominal_misfits(held: Held, spread: float, before: float, after: float) -> BoardNote:
    """Bonds with an impossible `spread`, and their duration `before` and `after` the nominal is set aside."""
    return BoardNote(
        "assets.nominal_misfits",
        "The amount to be repaid on bonds worth {value:rounded} does not fit their value, and is set aside.",
        "Holdings worth {value:amount} have a nominal that their value cannot fit: it gives a spread of as much as "
        "{spread:percent.0}, which no bond of their credit step has. They are priced at no more than their step's "
        "usual spread, which moves the duration of their cash flows from {before:number.1} to {after:number.1} years. "
        "They are {names}. Give the nominal in the study's money, and check their coupon, credit step and currency's "
        "curve.",
        value=held.value,
        names=held.names,
        spread=spread,
        before=before,
        after=after,
    )


# What is not modelled


def derivatives_not_modelled(held: Held, fund: str, exposures: pd.Series) -> BoardNote:
    """Those of a `fund`, or the insurer's own, with their `exposures` by sort."""
    return BoardNote(
        "assets.derivatives_not_modelled",
        "Derivatives with an exposure of {exposure:rounded} count at their value, and neither their risk nor their "
        "protection is measured.",
        "Derivatives{place} with an exposure of {exposure:amount} are not modelled: {sorts:commas}. They count at "
        "their value, but neither their risk nor their hedge is charged. They are worth {value:amount}, and are "
        "{names}.",
        place=_in_fund(fund),
        exposure=exposures.sum(),
        sorts=_by_sort(exposures),
        value=held.value,
        names=held.names,
    )


def other_assets_not_modelled(held: Held, fund: str, exposures: pd.Series) -> BoardNote:
    """Those of a `fund`, or the insurer's own, with their `exposures` by sort."""
    return BoardNote(
        "assets.other_assets_not_modelled",
        "Other assets with an exposure of {exposure:rounded} are charged as equities, which may understate their risk.",
        "Other assets{place} with an exposure of {exposure:amount} are not modelled: {sorts:commas}. They are charged "
        "as type 2 equity, and a securitisation may cost twice as much. They are worth {value:amount}, and are "
        "{names}.",
        place=_in_fund(fund),
        exposure=exposures.sum(),
        sorts=_by_sort(exposures),
        value=held.value,
        names=held.names,
    )


def _in_fund(fund: str) -> str:
    return Aside(" in the fund {fund}", fund=fund) if fund else ""


def _by_sort(exposures: pd.Series) -> list[Aside]:
    return [Aside("{sort} {size:amount}", sort=sort, size=size) for sort, size in exposures.items()]
