"""Which results a study will give, and why it will not give the others."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace

from orsaflow.core.resources import documents
from orsaflow.engine.readiness import obstacle
from orsaflow.engine.stage import Dag
from orsaflow.store.runs import StageRecord
from orsaflow.study.model import Study

Result = dict[str, list[str]]


def results(dag: Dag, study: Study, ran: dict[str, StageRecord], holds: Callable[[str], bool]) -> list[tuple[str, str]]:
    """Each result, and why it will not be given; "" if it will. `holds` says whether `input.column` has values.

    A stage that was not run, or that waits for a fault to be mended, is judged by what it needs.
    """
    wanted: dict[str, Result] = documents("data")["results"]
    ended: dict[str, StageRecord] = {}
    for name, node in dag.nodes.items():
        record = ran.get(name)
        if record is None or not (record.done or (record.state == "skipped" and record.fingerprint)):
            record = obstacle(node, study, ended) or StageRecord(name, "computed")
            columns = [key for each in wanted.values() if name in each["stages"] for key in each.get("columns", [])]
            if record.done and columns and not any(map(holds, columns)):
                record = replace(record, state="skipped", fingerprint=name, message="no amount is mapped")
        ended[name] = record
    return [(label, _hindrance(each, study, ended, holds)) for label, each in wanted.items()]


def _hindrance(result: Result, study: Study, ended: dict[str, StageRecord], holds: Callable[[str], bool]) -> str:
    if (columns := result.get("columns")) and not any(map(holds, columns)):
        name = columns[0].partition(".")[0]
        keys = " or ".join(column.partition(".")[2] for column in columns)
        return (
            f"no column gives {keys}; map one in inputs.{name}.columns"
            if name in study.inputs
            else f"needs inputs.{name}"
        )
    reason = next((ended[stage].message for stage in result["stages"] if not ended[stage].done), "")
    return re.sub(r"enough data for (\w+)", lambda found: f"{found[1]} ({ended[found[1]].message})", reason)
