"""The sample's invented portfolio: a list of holdings, and the TPT files of its two funds."""

from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from orsaflow.sample import truth

TOTAL = 232e6  # at the default size, on the sample's valuation date
RISK_FREE = 0.0225
YEARLY_GROWTH = 0.03

# Name, NACE sector and credit step.
STATES = [("State of Norland", "", 0), ("State of Westmark", "", 1), ("State of Sudland", "", 3)]
BANKS = [("Bank North", "K64.19", 1), ("Bank South", "K64.19", 2), ("Bank West", "K64.19", 2)]
_TRADES = [
    *[("Power", "D35.11", 2), ("Water", "E36.00", 1), ("Oil", "B06.10", 2), ("Foods", "C10.89", 2)],
    *[("Ports", "H52.22", 3), ("Cement", "C23.51", 3), ("Housing", "L68.20", 3), ("Telecom", "J61.10", 3)],
    *[("Pharma", "C21.20", 1), ("Software", "J62.01", 2), ("Motors", "C29.10", 3), ("Retail", "G47.11", 4)],
    *[("Insurance", "K65.12", 2), ("Refining", "C19.20", 3), ("Airways", "H51.10", 4), ("Devices", "C26.60", 2)],
]
FIRMS = [(f"{tree} {name}", code, step) for tree in ("Alder", "Birch", "Cedar") for name, code, step in _TRADES]
SPREADS = (0.003, 0.005, 0.008, 0.013, 0.028)  # by credit step; a state pays half
# Kind, share of the total, issuers, holdings and longest term.
BONDS = [
    ("government_bond", 0.36, STATES, 21, 14),
    ("corporate_bond", 0.24, FIRMS + BANKS, 51, 9),
    ("covered_bond", 0.08, BANKS, 6, 8),
    ("deposit", 0.02, BANKS[:2], 2, 1),
]
BOND_FUND, EQUITY_FUND = "F001", "F002"
# Identifier, kind, share of the total, issuer, sector and credit step.
OTHERS = [
    (BOND_FUND, "fund", 0.05, None, None, None),
    (EQUITY_FUND, "fund", 0.05, None, None, None),
    *[(f"SHARE-{n + 1}", "equity_type_1", 0.005, *firm[:2], None) for n, firm in enumerate(FIRMS[::6])],
    ("VENTURE", "equity_type_2", 0.01, "Yew Ventures", "K64.30", None),
    ("OFFICE", "property", 0.04, "Head office", "L68.20", None),
    ("FLATS", "property", 0.025, "Harbour flats", "L68.20", None),
    *[(f"CASH-{n + 1}", "cash", 0.015, *bank) for n, bank in enumerate(BANKS)],
    ("PREMIUMS-DUE", "receivable", 0.038, "Policyholders", None, None),
    ("BROKER", "overdue_receivable", 0.002, "Gorse Brokers", "K66.22", None),
]
_COLUMNS = ["asset_id", "kind", "market_value", "issuer", "sector", "credit_step"]


def write_inputs(folder: Path, seed: int, scale: float, day: date = truth.VALUATION_DATE) -> dict[str, str]:
    """Write the holdings at a quarter's end, and give the inputs' files. Other quarters hold the same book, aged."""
    rng = np.random.default_rng([seed, 15])
    total = TOTAL * scale * (1 + YEARLY_GROWTH) ** ((day - truth.VALUATION_DATE).days / 365.25)
    ladders = [_ladder(rng, day, kind, share * total, of, size, term) for kind, share, of, size, term in BONDS]
    others = pd.DataFrame(OTHERS, columns=_COLUMNS)
    rows = pd.concat([*ladders, others.assign(market_value=others["market_value"] * total)]).assign(currency="EUR")
    _write(rows.astype({"credit_step": "Int64"}).round({"market_value": 2, "nominal": 2}), folder / "assets.csv")

    bonds = _ladder(rng, day, "fund_bond", 480e6, FIRMS[::2], 24, 7).assign(cic="LU21", currency="EUR")
    shares = pd.DataFrame(FIRMS[1::2], columns=_COLUMNS[3:]).assign(
        market_value=rng.lognormal(17, 0.4, len(FIRMS) // 2)
    )
    shares["asset_id"], american = [f"FUND-SHARE-{n + 1}" for n in shares.index], shares.index % 2 == 1
    shares = shares.assign(cic=np.where(american, "US31", "FR31"), currency=np.where(american, "USD", "EUR"))
    _write(_template(BOND_FUND, bonds, day), folder / "tpt_bonds.csv")
    _write(_template(EQUITY_FUND, shares, day), folder / "tpt_equities.csv")
    return {"assets": "assets.csv", "funds": "tpt_*.csv"}


def _ladder(
    rng: np.random.Generator,
    day: date,
    kind: str,
    value: float,
    issuers: list[tuple[str, str, int]],
    size: int,
    term: int,
) -> pd.DataFrame:
    """Bonds with evenly spread maturities, each renewed for the whole term when it matures, worth `value` together."""
    rows = pd.DataFrame([issuers[n % len(issuers)] for n in rng.permutation(size)], columns=_COLUMNS[3:])
    elapsed = 12 * (day.year - truth.VALUATION_DATE.year) + day.month - truth.VALUATION_DATE.month
    months = (np.ceil(12 * term * np.arange(1, size + 1) / size).astype(int) - elapsed - 1) % (12 * term) + 1
    rate = RISK_FREE + np.array(SPREADS)[rows["credit_step"]] * (0.5 if kind == "government_bond" else 1)
    coupon = np.maximum(np.round((rate + rng.normal(0, 0.006, size)) * 800) / 800, 0.005)
    times = months[:, None] / 12 - np.arange(term)  # (bond, coupon counted back from maturity)
    price = coupon * ((times > 0) * (1 + rate[:, None]) ** -times).sum(axis=1) + (1 + rate) ** -(months / 12)
    nominal = rng.lognormal(0, 0.3, size)
    nominal *= value / (nominal @ price)
    maturities = [(pd.Timestamp(day) + pd.offsets.MonthEnd(int(count))).date() for count in months]
    names = [f"{kind.upper().replace('_', '-')}-{n + 1}" for n in range(size)]
    terms = {"nominal": nominal, "coupon": coupon, "maturity_date": maturities}
    return rows.assign(asset_id=names, kind=kind, market_value=nominal * price)[_COLUMNS].assign(**terms)


def _template(fund: str, lines: pd.DataFrame, day: date) -> pd.DataFrame:
    """A fund's positions as a TPT, with the fields that bear on its charges."""
    lines = lines.reindex(columns=[*_COLUMNS, "cic", "currency", "nominal", "coupon", "maturity_date"])
    values = lines["market_value"].round(2)
    fields = {
        "1_Portfolio_identifying_data": fund,
        "4_Portfolio_currency_(B)": "EUR",
        "5_Net_asset_valuation_of_the_portfolio": round(values.sum(), 2),
        "6_Valuation_date": day,
        "12_CIC_code_of_the_instrument": lines["cic"],
        "14_Identification_code_of_the_instrument": lines["asset_id"],
        "19_Nominal_amount": lines["nominal"].round(2),
        "21_Quotation_currency_(A)": lines["currency"],
        "24_Market_valuation_in_portfolio_currency_(B)": values,
        "33_Coupon_rate": (100 * lines["coupon"]).round(4),
        "39_Maturity_date": lines["maturity_date"],
        "46_Issuer_name": lines["issuer"],
        "54_Economic_sector": lines["sector"].str.replace(".", ""),
        "59_Credit_quality_step": lines["credit_step"],
    }
    return pd.DataFrame(fields)


def _write(rows: pd.DataFrame, path: Path) -> None:
    rows.to_csv(path, index=False, lineterminator="\n")
