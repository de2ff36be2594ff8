import pytest

import workbench as wb


class TwoLevels(wb.SimpleProblem):
    def start(self, rng):
        return {"size": 9, "speed": 9}

    def cost(self, x):
        return (x["size"] - 3) ** 2 + (x["speed"] - 5) ** 2

    @wb.destroy
    def forget_size(self, x, rng):
        return {"speed": x["speed"]}

    @wb.destroy
    def forget_speed(self, x, rng):
        return {"size": x["size"]}

    @wb.repair(after="forget_size")
    def new_size(self, x, rng):
        return x | {"size": int(rng.integers(10))}

    @wb.repair(after=["forget_speed"])
    def new_speed(self, x, rng):
        return x | {"speed": int(rng.integers(10))}


@pytest.mark.parametrize("algorithm", [None, "annealing", "tabu"])
def test_a_repair_follows_only_the_destroy_methods_that_it_names(algorithm):
    result = wb.solve(TwoLevels(), algorithm, budget={"evaluations": 300})
    assert result.solution["value"] == {"size": 3, "speed": 5}
    assert sum(result.operators.values()) == result.evaluations


def test_a_repair_that_does_not_suit_a_destroy_method_is_named_with_the_cure():
    class Unpaired(TwoLevels):
        @wb.repair
        def new_size(self, x, rng):
            return x | {"size": 3}

    with pytest.warns(UserWarning, match=r"new_size does not complete what forget_speed leaves.*after="):
        wb.solve(Unpaired(), budget={"evaluations": 300})


def test_a_repair_cannot_name_a_destroy_method_that_is_not_there():
    with pytest.raises(wb.InputError, match="forget_sise"):

        class Misspelt(TwoLevels):
            @wb.repair(after="forget_sise")
            def new_size(self, x, rng):
                return x

        wb.solve(Misspelt())


def test_a_crossover_that_returns_two_children_is_refused_in_words():
    class Twins(wb.SimpleProblem):
        def start(self, rng):
            return rng.integers(2, size=12).tolist()

        def neighbour(self, x, rng):
            x[rng.integers(12)] ^= 1

        def cost(self, x):
            return sum(x)

        def crossover(self, x, y, rng):
            return x[:6] + y[6:], y[:6] + x[6:]

    with pytest.raises(wb.InputError, match=r"crossover.*must return one"):
        wb.solve(Twins(), "genetic")
