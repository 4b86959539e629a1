"""Approval: a record that is added to, binds what was published, and chooses the comparative."""

import pytest

from orsaflow import InputError, OrsaflowError
from orsaflow.store import approvals, upkeep
from orsaflow.store.comparative import approved_history, comparative
from orsaflow.store.runs import load_run

from harness import run_stages

pytestmark = [pytest.mark.integration, pytest.mark.xdist_group("closing")]


def sign(desk, run, *roles, more=()):
    return [desk.command("approve", run.id, "--by", f"The {role}", "--role", role, *more) for role in roles][-1]


def test_the_last_signatory_issues_a_copy_and_a_withdrawal_takes_it_back(desk):
    desk.write("2025-09-30")
    run = desk.run(publish=True)
    folder = desk.store.runs / run.id
    copy, draft = folder / "report-approved.html", (folder / "report.html").read_text("utf-8")
    assert "awaits: Chair" in sign(desk, run, "actuary")
    assert not copy.exists()
    first = {path: path.read_bytes() for path in (folder / "approvals").iterdir()}
    sign(desk, run, "Chair")
    assert "The Chair" in copy.read_text("utf-8")
    assert (folder / "report.html").read_text("utf-8") == draft
    (listed,) = desk.command("runs", "--json")
    assert [(entry["by"], entry["role"]) for entry in listed["approved"]] == [
        ("The actuary", "Actuary"),
        ("The Chair", "Chair"),
    ]
    assert upkeep.verify(desk.store).problems == []

    sign(desk, run, "Chair", more=["--withdraw"])
    assert (copy.exists(), approvals.awaited(desk.store, run)) == (False, ["Chair"])
    assert {path: path.read_bytes() for path in first} == first
    assert upkeep.verify(desk.store).problems == []

    with pytest.raises(InputError, match=r"not in the report\.signatories"):
        sign(desk, run, "Auditor")
    (folder / "results.xlsx").write_bytes(b"changed")
    assert approvals.approvals(desk.store, run) == []
    assert any("is void" in problem for problem in upkeep.verify(desk.store).problems)
    with pytest.raises(OrsaflowError, match="has changed since it was published"):
        sign(desk, run, "Chair")


@pytest.mark.parametrize("harm", ["edit", "remove"])
def test_verify_finds_a_record_that_was_rewritten_or_removed(desk, harm):
    desk.write("2025-09-30")
    run = desk.run()
    for role in ("Actuary", "Chair"):
        approvals.add_record(desk.store, run, approvals.Approval("approve", run.id, "A name", role, "now", "account"))
    first = min((desk.store.runs / run.id / "approvals").iterdir())
    text = first.read_text()
    first.unlink()
    if harm == "edit":
        first.write_text(text.replace("A name", "Another"))
    assert not approvals.is_approved(desk.store, run)
    assert "changed or removed" in upkeep.verify(desk.store).problems[0]


def test_the_comparative_is_the_approved_run_or_else_the_latest_without_overrides(desk):
    desk.write("2025-09-30")
    first, second, _ = desk.run(publish=True), desk.run(), desk.run("position.assets=5000000")
    desk.write()
    now = desk.run()
    assert (comparative(desk.store, now).id, approved_history(desk.store, now)) == (second.id, [])
    sign(desk, first, "Actuary", "Chair")
    assert [run.id for run in (comparative(desk.store, now), *approved_history(desk.store, now))] == [first.id] * 2

    upkeep.prune(desk.store, keep=1)
    assert [load_run(desk.store, run.id).pruned for run in (first, second)] == [False, True]
    published = desk.run(publish=True)
    assert published.explanation["run_a"] == first.id
    assert "Exits and claims against expected" in (desk.store.runs / published.id / "report.html").read_text("utf-8")
    assert any("position.assets" in warning for warning in published.warnings)


def test_a_run_that_failed_cannot_be_approved(desk):
    path = desk.write(position={"assets": 9e6, "adjustment": -9e9})  # more tax relief than there is loss
    failed = run_stages(path, desk.store.home, "position", may_fail=True).run
    assert load_run(desk.store, failed.id).state == "failed"
    with pytest.raises(InputError, match="is failed, and only a completed run can be approved"):
        sign(desk, failed, "Actuary")
    assert approvals.records(desk.store, failed) == []


def test_a_run_without_signatories_is_never_approved(desk):
    desk.write("2025-09-30", report={"signatories": []})
    unsigned = desk.run()
    with pytest.raises(InputError, match="Give one, in a new run"):
        sign(desk, unsigned, "Actuary")
    assert not approvals.is_approved(desk.store, unsigned)
    desk.write()
    assert approved_history(desk.store, desk.run()) == []
