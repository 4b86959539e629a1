"""Write the sample study: a simulated loan insurer's inputs, and a commented study file."""

from pathlib import Path

import jinja2

from orsaflow import resources
from orsaflow.errors import InputError
from orsaflow.sample import medical, pmi, trend, truth
from orsaflow.sample.bases import write_bases

DEFAULT_CONTRACTS = 150_000
DEFAULT_SEED = 2015


def write_sample(folder: Path | str, contracts: int = DEFAULT_CONTRACTS, seed: int = DEFAULT_SEED) -> Path:
    """Write the sample into a folder, and give its study file's path.

    `contracts` is the number of rows in the individual base. The same arguments give the same bytes. The study file
    comes last, so a folder that has one is complete.
    """
    if contracts < 1:
        raise InputError(f"The sample cannot have {contracts} contracts. Ask for at least one.")
    folder, scale = Path(folder), contracts / DEFAULT_CONTRACTS
    folder.mkdir(parents=True, exist_ok=True)
    study = folder / "study.yaml"
    study.unlink(missing_ok=True)
    inputs = write_bases(folder, contracts, seed)
    for subject in (trend, medical, pmi):
        inputs |= subject.write_inputs(folder, seed, scale)

    templates = jinja2.Environment(undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True)
    values = {"scale": scale, "contracts": contracts, "seed": seed, "inputs": inputs, "truth": truth}
    fragments = sorted((resources.folder("data") / "sample").glob("*.yaml"))
    blocks = [templates.from_string(path.read_text(encoding="utf-8")).render(values).strip() for path in fragments]
    draft = study.with_suffix(".part")
    draft.write_text("\n\n".join(blocks) + "\n", encoding="utf-8", newline="\n")
    return draft.replace(study)
