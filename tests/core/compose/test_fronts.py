import io
import itertools
import runpy

import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure

import workbench as wb

VALUES, RISKS = np.random.default_rng(3).integers(1, 50, (2, 9))


class Portfolio(wb.ParetoProblem):
    """Solutions are sets."""

    maximise = (True, False)

    def start(self, rng):
        return set()

    def neighbour(self, x, rng):
        return x ^ {int(rng.integers(9))}

    def costs(self, x):
        return VALUES[list(x)].sum(), RISKS[list(x)].sum()

    @wb.constraint
    def at_most_five(self, x):
        return len(x) - 5

    def reference_point(self):
        return -1, 300


def undominated(points):
    """The first is maximised, and the second minimised."""
    return sorted({p for p in points if not any(q != p and q[0] >= p[0] and q[1] <= p[1] for q in points)})


@pytest.mark.parametrize("algorithm", [None, "sweep", "sweep:late-acceptance"])
def test_the_front_and_its_hypervolume_agree_with_brute_force(algorithm):
    problem = Portfolio()
    true = undominated([problem.costs(x) for size in range(6) for x in itertools.combinations(range(9), size)])
    result = wb.solve(problem, algorithm, budget={"evaluations": 9000}, trace=True)
    assert [tuple(member["costs"]) for member in result.solution["front"]] == true
    widths = np.diff([-1, *(value for value, _ in true)])
    assert result.objective == widths @ [300 - risk for _, risk in true]
    assert (result.maximise, result.evaluations, result.warnings) == (True, 9000, ())
    assert result.trace["objective"] == sorted(result.trace["objective"])


def test_nsga_ii_spreads_along_a_known_front(root):
    class Known(runpy.run_path(str(root / "experiments/benchmarks/support/standard.py"))["Zdt1"]):
        def known_front(self):
            return [(first, 1 - first**0.5) for first in np.linspace(0, 1, 200)]

    result = wb.solve(Known(), budget={"evaluations": 15_000})
    assert 0.865 < result.objective < 0.21 + 2 / 3  # that of the whole front
    assert result.metrics["igd_plus"] < 0.005


def test_all_runs_share_a_reference_point_that_lies_beyond_the_front():
    class Bare(Portfolio):
        reference_point = wb.ParetoProblem.reference_point

    assert Bare().reference_point() == Bare().reference_point()
    assert wb.solve(Bare(), budget={"evaluations": 1000}).metrics["points_beyond_reference"] == 0


def test_the_wrong_kind_of_problem_is_pointed_to_the_right_one():
    class Pair(wb.SimpleProblem):
        def box(self):
            return wb.Box([0], 9)

        def cost(self, x):
            return x[0], -x[0]

    with pytest.raises(wb.InputError, match=r"subclass wb\.ParetoProblem"):
        wb.solve(Pair())
    with pytest.raises(wb.InputError, match="use nsga-ii, or put sweep:"):
        wb.solve(Portfolio(), "annealing")


def test_the_name_of_an_objective_is_drawn_as_text():
    class Priced(wb.ParetoProblem):
        objectives = ("=1+1 $\\bad{$", "from $2 to $3")

        def costs(self, x):
            return x, 1 - x

    ax = Figure().add_subplot()
    Priced().drawings({"front": [{"costs": [0, 1], "solution": 0}]})[0].draw(ax)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        ax.figure.savefig(picture := io.StringIO(), format="svg")
    assert all(f">{name}</text>" in picture.getvalue() for name in Priced.objectives)


class Dented(wb.ParetoProblem):
    """The front is a quarter of the unit circle. A weighted sum is least only at its two ends."""

    def box(self):
        return wb.Box([0, 0], 1, integer=False)

    def costs(self, x):
        return (1 + x[1]) * np.array([np.cos(x[0] * np.pi / 2), np.sin(x[0] * np.pi / 2)])


def test_sweep_aims_into_a_dent_of_the_front():
    angles = []

    class Watched(Dented):
        def costs(self, x):
            angles.append(x[0])
            return super().costs(x)

    front = wb.solve(Watched(), "sweep", budget={"evaluations": 8000}).solution["front"]
    assert all(member["costs"] == Dented().costs(member["solution"]).tolist() for member in front)
    assert np.mean(np.abs(np.array(angles) - 0.5) < 0.25) > 0.35


@pytest.mark.parametrize("algorithm", ["nsga-ii", "sweep"])
def test_a_run_goes_on_from_a_solution_or_from_an_earlier_front(algorithm):
    earlier = wb.solve(Dented(), budget={"evaluations": 3000})
    short = {"budget": {"evaluations": 120}}
    assert wb.solve(Dented(), algorithm, **short).objective < 0.999 * earlier.objective
    assert wb.solve(Dented(), algorithm, initial=earlier.solution, **short).objective >= earlier.objective
    front = wb.solve(Dented(), algorithm, initial=[0.5, 0.0], **short).solution["front"]
    assert [0.5, 0.0] in [list(member["solution"]) for member in front]


class Tied(Dented):
    def costs(self, x):
        return x[0] ** 2 + x[1] ** 2, (x[0] - 0.5) ** 2 + (x[1] - 0.5) ** 2

    @wb.constraint(equality=True, tolerance=0)
    def equal(self, x):
        return x[0] * x[1] + x[0] + x[1]


class Shaky(Dented):
    def costs(self, x):
        return super().costs(x) + np.random.default_rng().normal(0, 0.2, 2)


class WrongSide(Dented):
    def reference_point(self):
        return 0, 0


@pytest.mark.parametrize(
    ("problem", "doubt"),
    [(Tied, "one point.*equality equal"), (Shaky, "change from call to call"), (WrongSide, "hypervolume is 0")],
)
def test_a_front_that_misleads_comes_with_a_warning(problem, doubt):
    with pytest.warns(UserWarning, match=doubt):
        wb.solve(problem(), initial=[0.0, 0.0], budget={"evaluations": 500})
