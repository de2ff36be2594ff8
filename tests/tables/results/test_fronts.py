"""Fronts that other programs wrote are compared by their hypervolumes."""

import numpy as np
import pandas as pd
import pytest

import workbench as wb

# The joint front runs from (0, 4) to (4, 0), so the reference point is (8, 8) and the box has an area of 64.
FRONTS = {"Narrow": [(1, 5), (2, 4), (3, 3)], "Broad": [(0, 4), (2, 2), (4, 0)]}
AREAS = {"Narrow": 3 + 4 + 5 * 5, "Broad": 2 * 4 + 2 * 6 + 4 * 8}


def table(fronts=FRONTS, runs=(1, 2, 3)):
    rows = [(name, *point, run) for run in runs for name, front in fronts.items() for point in front]
    return pd.DataFrame(rows, columns=["solver", "Cost", "Delay", "run"])


def areas(found):
    return (-64 * found.costs.mean()).to_dict()


def test_a_table_with_a_row_for_each_point(cli):
    table().assign(seconds=lambda rows: rows["run"] * 1.5).to_csv("fronts.csv", index=False)
    found = wb.compare("fronts.csv")
    assert areas(found) == pytest.approx(AREAS)
    assert found.summary["runs"].tolist() == [3, 3] and "The reference point is (8, 8)." in found.notes
    assert cli("compare", "fronts.csv", "--json").json["best"] == "Broad"


def test_units_and_shifts_of_the_objectives_change_nothing_and_each_instance_has_its_own_point():
    scaled = table().assign(Cost=lambda rows: 1e6 * rows["Cost"] - 5, Delay=lambda rows: rows["Delay"] / 7 + 100)
    found = wb.compare(pd.concat([table().assign(problem="a"), scaled.assign(problem="b")]))
    assert (-64 * found.costs).to_dict("index") == {"a": pytest.approx(AREAS), "b": pytest.approx(AREAS)}


def test_poor_fronts_and_a_far_point_that_nothing_dominates_do_not_move_the_reference_point():
    more = {"Poor": [(50, 60), (60, 50)], "Worse": [(500, 600), (600, 500)], "Odd": [(1e6, -1e-9), (5, 5)]}
    found = wb.compare(table(FRONTS | more), columns={"objectives": "Cost,Delay"})
    assert {name: areas(found)[name] for name in AREAS} == pytest.approx(AREAS)
    assert found.ranking == ["Broad", "Narrow", "Odd", "Poor", "Worse"]
    assert found.against("Worse").loc["Poor", "wins"] == 1


@pytest.mark.parametrize("header", ["Delay", "Profit"])
def test_an_objective_that_is_maximised_must_be_named(header):
    turned = table().assign(Delay=lambda rows: -rows["Delay"]).rename(columns={"Delay": header})
    with pytest.raises(wb.InputError, match='--column "maximised=A,B"'):
        wb.compare(turned)
    assert areas(wb.compare(turned, columns={"maximised": header})) == pytest.approx(AREAS)


def test_a_time_beside_the_cost_may_be_a_trace():
    timed = table().rename(columns={"Delay": "Time"})
    with pytest.raises(wb.InputError, match=r'steps of a trace\. For fronts give --column "objectives=Cost,Time"'):
        wb.compare(timed)
    assert areas(wb.compare(timed, columns={"objectives": "Cost,Time"})) == pytest.approx(AREAS)


def test_a_slip_in_the_name_of_an_algorithm_is_warned_of():
    rows = table()
    rows.loc[0, "solver"] = "narrow"
    with pytest.warns(UserWarning, match="has both 'narrow' and 'Narrow'"):
        wb.compare(rows)


def test_a_blank_in_a_front_is_refused_with_its_place():
    table().astype({"Delay": float}).replace({"Delay": {3: np.nan}}).to_csv("fronts.csv", index=False)
    with pytest.raises(wb.InputError, match="row 4, column 'Delay': a point of a front needs a finite value"):
        wb.compare("fronts.csv")


@pytest.mark.parametrize(
    ("line", "between"),
    [("{} {}\n", "\n"), ("{}.0\t{}e0 \r\n", "# next\r\n"), ("{},0;{},0\n", "\n\n"), ("{}, {}\n", "\n")],
)
def test_a_file_of_sets_for_each_algorithm(cli, write, line, between):
    for name, front in FRONTS.items():
        write(f"{name}.dat", between.join(["".join(line.format(*point) for point in front)] * 2))
    found = wb.compare(["Narrow.dat", "Broad.dat"])
    assert areas(found) == pytest.approx(AREAS) and found.summary["runs"].tolist() == [2, 2]
    assert cli("compare", "Narrow.dat", "Broad.dat", "--json").json["best"] == "Broad"


def test_an_array_of_moocore_has_the_set_in_its_last_column():
    for name, front in FRONTS.items():
        np.savetxt(f"{name}.txt", [(*point, run) for run in (1, 2) for point in front])
    assert areas(wb.compare(["Narrow.txt", "Broad.txt"])) == pytest.approx(AREAS)


@pytest.mark.parametrize("path", ["{0}/{1}/FUN{2}.csv", "{0}/{1}/FUN.{2}.tsv", "FUN.{0}.{1}.{2}", "{0}/{1}_run{2}.txt"])
def test_a_folder_with_a_file_for_each_run(write, path):
    for name, front in FRONTS.items():
        for instance, run in np.ndindex(2, 3):
            file = write("data/" + path.format(name, f"ZDT{instance}", run), "\n".join(f"{a},{b}" for a, b in front))
            if "FUN" in path:
                file.with_name(file.name.replace("FUN", "VAR")).write_text("0.5,0.5,0.5")
    found = wb.compare("data")
    assert areas(found) == pytest.approx(AREAS)
    assert (list(found.costs.index), found.summary["runs"].tolist()) == (["ZDT0", "ZDT1"], [6, 6])


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("1 2\n3\n", "line 2: has 1 values"),
        ("1 2\n3 x\n", "line 2: 'x' is not"),
        ("1 2 3", "has 3 obj"),
        ("", "no points"),
    ],
)
def test_a_bad_file_of_fronts_is_refused_with_its_place(write, text, fault):
    with pytest.raises(wb.InputError, match=f"b.dat: .*{fault}"):
        wb.compare([write("a.dat", "1 2\n2 1"), write("b.dat", text)])
