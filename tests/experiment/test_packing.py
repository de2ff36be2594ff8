"""An archive holds all that its study needs, and only results that the study still gives."""

import zipfile
from pathlib import Path

import pytest

import workbench as wb

PLUGIN = """
    import pathlib
    import workbench as wb

    SLOPE = float(pathlib.Path(__file__).with_name("slope.txt").read_text())

    @wb.register("ramp")
    class Ramp(wb.SimpleProblem):
        def box(self):
            return wb.Box([1], 9)

        def cost(self, x):
            return 1.0 * SLOPE * x[0]
"""


def test_a_price_list_is_found_from_the_studys_folder_and_packed(write):
    write("paper/items.csv", "item,demand,order cost,holding cost\nbolts,10000,45,1\n")
    write("paper/prices.csv", "item,quantity,price\nbolts,0,0.10\nbolts,1000,0.08\n")
    text = """
        name = "p"
        algorithms = [{ name = "exact" }]
        [instances]
        problem = "jrp-discounts"
        files = ["items.csv"]
        parameters = { major_cost = 200, price_breaks = "prices.csv" }
    """
    study = write("paper/p.toml", text)
    runs = wb.run(study, jobs=1, progress=False).runs
    assert runs["objective"][0] == pytest.approx((2 * 245 * 10000) ** 0.5 + 0.08 * 10000)
    with zipfile.ZipFile(wb.pack(study)) as archive:
        assert {"p.toml", "items.csv", "prices.csv"} <= set(archive.namelist())


def test_an_archive_that_would_not_give_its_results_is_not_written(write, monkeypatch):
    monkeypatch.setattr("workbench.experiment.execution.workers.comes_from_outside", lambda names: False)
    write("ramp.py", PLUGIN)
    write("slope.txt", "3")
    study = {"name": "s", "plugins": ["ramp.py"], "budget": {"evaluations": 20}, "instances": {"problem": "ramp"}}
    study["algorithms"] = [{"name": "random-search"}]
    wb.run(study, jobs=1, progress=False)
    with pytest.raises(wb.InputError, match=r"cannot be repeated from its archive.*slope\.txt.*--add"):
        wb.pack(study)
    write("ramp.py", PLUGIN.replace("1.0 *", "2.0 *"))
    with pytest.raises(wb.InputError, match=r"problem code of 'random-search' has been edited.*--redo"):
        wb.pack(study, add=["slope.txt"])
    assert not list(Path().glob("*.zip*"))


def test_a_tuning_from_another_folder_is_packed_unless_it_has_changed():
    @wb.register("slope")
    class Slope(wb.SimpleProblem):
        offset: int = 0

        def box(self):
            return wb.Box([0], 9)

        def cost(self, x):
            return 1.0 + self.offset + x[0]

    @wb.register("fixed", problem="slope")
    class Fixed(wb.Algorithm):
        place: int = 5

        def solve(self, problem, run):
            return wb.Outcome({"value": [self.place]})

    def tune(low):
        study = {"name": "t", "instances": {"problem": "slope", "grid": {"offset": list(range(8))}}}
        study["tune"] = {"algorithm": "fixed", "space": {"place": [low, 5]}, "trials": 4, "sampler": "brute-force"}
        wb.tune(study, jobs=1, progress=False, redo=True)

    tune(3)
    study = {"name": "s", "instances": {"problem": "slope", "grid": {"offset": list(range(10, 16))}}}
    study["algorithms"] = [{"name": "fixed", "tuned": "results/t"}]
    wb.run(study, jobs=1, progress=False)
    with pytest.warns(UserWarning, match="lacks the plugins"), zipfile.ZipFile(wb.pack(study)) as archive:
        archive.extractall("referee")
    assert wb.open_results("referee/results/t").tuning["settings"] == {"place": 3}
    tune(4)
    with pytest.warns(UserWarning, match="lacks"), pytest.raises(wb.InputError, match="results/t has changed"):
        wb.pack(study)
