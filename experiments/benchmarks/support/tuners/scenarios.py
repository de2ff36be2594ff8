"""What the tuners are compared on. Each scenario is a study, and every tuner starts from its `settings`."""


def span(low, high, **more):
    return {"low": low, "high": high, **more}


def scenario(problem, family, parameters, evaluations, algorithm, space, settings, reference=None, **more):
    tune = {"algorithm": algorithm, "evaluations": evaluations, "space": space, "settings": settings, **more}
    return {
        "instances": {"problem": problem, "family": family, "parameters": parameters},
        "compare": {"reference": reference},
        "tune": tune,
    }


LEVELS = {
    "initial_temperature": span(1e-2, 1e4, log=True),
    "final_temperature": span(1e-4, 1e2, log=True),
    "cooling": span(0.5, 0.99),
    "moves_per_item": span(0.1, 100.0),
    "schedule": {"choices": ["geometric", "linear", "logarithmic", "lundy-mees"]},
    "reheats": span(0, 8, integer=True),
}
# The middle of the ranges. The defaults are "auto", which only our tuner could start from or fall back on.
MIDDLE = {"initial_temperature": 10.0, "final_temperature": 0.1, "cooling": 0.75, "moves_per_item": 50.0}
MIDDLE |= {"schedule": "geometric", "reheats": 4}
COOLS = ["final_temperature > initial_temperature"]
JRP = {"start": {"choices": ["ones", "upper", "random", "eynan-kropp"]}, "moves": {"choices": ["scaled", "published"]}}
RATES = {"initial_acceptance": span(3e-3, 0.95, log=True), "final_acceptance": span(1e-5, 0.1, log=True)}

SCENARIOS = {
    "jrp-all": scenario(
        *("jrp", "dispersed", {"items": 30}, 2430, "annealing", LEVELS | JRP),
        MIDDLE | {"start": "ones", "moves": "scaled"},
        reference="exact",
        forbidden=COOLS,
    ),
    "jrp-schedule": scenario(
        "jrp", "dispersed", {"items": 30}, 2430, "annealing", LEVELS, MIDDLE, reference="exact", forbidden=COOLS
    ),
    "qap-tabu": scenario(
        *("qap", "random-flows", {"facilities": 20, "kind": "structured"}, 2500, "tabu"),
        {
            "tenure": span(0.02, 0.5, log=True),
            "candidates": span(0.1, 1.0),
            "patience": span(0.5, 100.0, log=True),
            "moves": {"choices": ["swap", "rotate", "swap+rotate"]},
        },
        {"tenure": 0.1, "candidates": 0.55, "patience": 7.0, "moves": "swap"},
    ),
    "flow-shop-genetic": scenario(
        *("flow-shop", "taillard", {"jobs": 15, "machines": 8}, 600, "genetic"),
        {
            "population": span(4, 200, log=True, integer=True),
            "tournament": span(1, 6, integer=True),
            "mutations": span(0.0, 4.0),
            "local_improvement": {"choices": [False, True]},
            "moves": {"choices": ["best-insert", "insert", "swap", "insert+swap"]},
            "start": {"choices": ["neh", "random"]},
        },
        {"population": 28, "tournament": 2, "mutations": 1.0, "local_improvement": True}
        | {"moves": "best-insert", "start": "neh"},
    ),
    "tsp-annealing": scenario(
        *("tsp", "random-cities", {"cities": 60}, 2500, "annealing"),
        RATES
        | {
            "reheats": span(0, 8, integer=True),
            "moves": {"choices": ["all", "2-opt", "or-opt", "3-opt", "2-opt+or-opt"]},
            "nearest": span(2, 12, integer=True),
            "start": {"choices": ["greedy", "random"]},
        },
        {"initial_acceptance": 0.05, "final_acceptance": 1e-3, "reheats": 4}
        | {"moves": "all", "nearest": 7, "start": "greedy"},
        forbidden=["final_acceptance > initial_acceptance"],
    ),
    "tsp-conditional": scenario(
        *("tsp", "random-cities", {"cities": 50, "clusters": 5}, 2500, "late-acceptance"),
        {
            "algorithm": {"choices": ["late-acceptance", "annealing", "iterated-local-search"]},
            "length": span(1, 2000, log=True, integer=True, when="algorithm == 'late-acceptance'"),
            **{name: part | {"when": "algorithm == 'annealing'"} for name, part in RATES.items()},
            "strength": span(0.05, 3.0, log=True, when="algorithm == 'iterated-local-search'"),
            "patience": span(2, 200, log=True, integer=True, when="algorithm == 'iterated-local-search'"),
            "moves": {"choices": ["all", "2-opt", "or-opt", "3-opt", "2-opt+or-opt"]},
            "nearest": span(2, 12, integer=True),
        },
        {"length": 45, "moves": "all", "nearest": 7},
        forbidden=["final_acceptance > initial_acceptance"],
    ),
    "elsp-schedule": scenario("elsp", "loaded", {"items": 25}, 1500, "annealing", LEVELS, MIDDLE, forbidden=COOLS),
}
