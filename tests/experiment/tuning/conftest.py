import pytest

import workbench as wb


@pytest.fixture
def tune(bowl_study, monkeypatch):
    """Tunes `bowl`, with this text in the [tune] table. One worker is this process, which saves starting another."""
    monkeypatch.setattr("workbench.experiment.execution.workers.comes_from_outside", lambda plugins: False)

    def tune(more="", trials=40, algorithm='"bowl"', **options):
        limit = f"trials = {trials}\n" if trials else ""
        path = bowl_study(f"[tune]\nalgorithm = {algorithm}\n{limit}{more}")
        return wb.tune(path, **{"jobs": 1, "progress": False} | options)

    return tune
