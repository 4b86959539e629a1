"""The sample's pmi inputs."""

from pathlib import Path


def write_inputs(folder: Path, seed: int, scale: float) -> dict[str, str]:
    """Write the files, and give each input's file name."""
    return {}
