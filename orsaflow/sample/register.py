"""The sample's register of risks, which is invented."""

from pathlib import Path

_REGISTER = """\
risk,category,owner,likelihood,impact,controls,indicator,figure,value,minimum,maximum
Too little capital,solvency,Finance director,Low,High,Quarterly assessment; dividend policy,,ratio,,1.5,
Too little capital,,,,,,,stress_lowest_ratio,,1,
More and longer claims,insurance,Chief actuary,Medium,High,Yearly price review; reinsurance,,charge.health,,,{health}
A fall in markets,market,Finance director,Medium,Medium,Investment mandate,,charge.market,,,{market}
Cyber attack,operational,Operations director,Medium,High,Tested backups; training,Hours of outage this year,,6,,24
Loss of a lender,strategic,Chief executive,Low,High,Five-year agreements,"Largest lender's share of sales, %",,44,,40
"""


def write_inputs(folder: Path, seed: int, scale: float) -> dict[str, str]:
    """Write the register, with limits for an insurer of this scale. Nothing in it is random."""
    text = _REGISTER.format(health=round(120e6 * scale), market=round(50e6 * scale))
    (folder / "risk_register.csv").write_text(text, encoding="utf-8", newline="\n")
    return {"risk_register": "risk_register.csv"}
