"""Write the sample study: a simulated loan insurer's inputs, and a commented study file."""

from datetime import date
from pathlib import Path

import jinja2

from orsaflow.core import resources
from orsaflow.core.errors import InputError
from orsaflow.sample import assets, medical, pmi, register, truth
from orsaflow.sample.bases import write_bases, write_pool
from orsaflow.sample.contracts import SAMPLE

DEFAULT_CONTRACTS = 150_000
DEFAULT_SEED = 2015


def write_sample(
    folder: Path | str,
    contracts: int = DEFAULT_CONTRACTS,
    seed: int = DEFAULT_SEED,
    valuation_date: date = truth.VALUATION_DATE,
) -> Path:
    """Write the sample into a folder, and give its study file's path.

    `contracts` is the number of rows in the individual base at the default date. The same arguments give the same
    bytes, and other dates the same insurer. The study file comes last, so a folder that has one is complete.
    """
    if contracts < 1:
        raise InputError(f"The sample cannot have {contracts} contracts. Ask for at least one.")
    if not truth.FIRST_DATE <= valuation_date <= truth.LAST_DATE:
        raise InputError(f"The sample exists from {truth.FIRST_DATE} to {truth.LAST_DATE}. Give a date between them.")
    folder, scale = Path(folder), contracts / DEFAULT_CONTRACTS
    folder.mkdir(parents=True, exist_ok=True)
    study = folder / "study.yaml"
    study.unlink(missing_ok=True)
    inputs = write_bases(folder, contracts, seed, valuation_date) | write_pool(folder, seed, valuation_date)
    for subject in (medical, pmi, assets):
        inputs |= subject.write_inputs(folder, seed, scale, valuation_date)
    inputs |= register.write_inputs(folder, seed, scale)

    templates = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    values = {"scale": scale, "contracts": contracts, "seed": seed, "inputs": inputs, "truth": truth}
    values |= {"valuation_date": valuation_date, "terms": {product.name: product.terms() for product in SAMPLE}}
    values["yearly"] = {name: product.terms() for name, product in pmi.PRODUCTS.items()}
    fragments = sorted((resources.folder("data") / "sample").glob("*.yaml"))
    blocks = [templates.from_string(path.read_text(encoding="utf-8")).render(values).strip() for path in fragments]
    draft = study.with_suffix(".part")
    draft.write_text("\n\n".join(blocks) + "\n", encoding="utf-8", newline="\n")
    return draft.replace(study)
