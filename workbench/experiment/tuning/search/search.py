"""What the ways of spending runs have in common."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator

from workbench.experiment.tuning.search.beliefs import Beliefs
from workbench.experiment.tuning.search.goals import GOALS
from workbench.experiment.tuning.search.model import on_one_thread
from workbench.experiment.tuning.search.proposals import admit, by_leaps, by_model
from workbench.experiment.tuning.search.with_optuna import Record, Translator
from workbench.experiment.tuning.space.space import Values
from workbench.experiment.tuning.training import Training

LEAPS = 0.35  # the share of a round's challengers


class Search(ABC):
    def __init__(self, training: Training) -> None:
        self.training, self.tuning = training, training.tuning
        self.goal = GOALS[self.tuning.goal](self.tuning, len(training.instances))
        self.optuna = Translator(training.space, self.goal.objectives)
        self.beliefs = Beliefs(training)
        usual = "model" if self.tuning.goal == "gap" else "tpe"
        self.sampler = usual if self.tuning.sampler == "auto" else self.tuning.sampler
        self.unguided = len(training.starts) + 8 + len(training.space.dimensions)
        """So many trials come before the model has a say."""
        self.leaders: list[int] = []
        """The answer, or the front with the answer first."""

    @abstractmethod
    def steps(self) -> Iterator[None]:
        """Make the trials, and pause whenever there is news."""

    @abstractmethod
    def records(self) -> list[Record]: ...

    @abstractmethod
    def rivals(self) -> list[int]:
        """The trials that came nearest to the answer, the best first."""

    def challengers(self, count: int) -> list[int]:
        """Enter new trials: first the defaults and the study's candidates."""
        training, made = self.training, len(self.training.points)
        records = self.records() if made and self.sampler == "tpe" else []
        entered = [training.enter(values) for values in training.starts[made : made + count]]
        count -= len(entered)
        proposals: Iterable[Values] = ()
        if count and made >= self.unguided and self.sampler != "random" and self.tuning.goal == "gap":
            self.beliefs.update()
            leaps = admit(training, round(LEAPS * count), by_leaps(training, self.beliefs.best(4)))
            entered, count = entered + leaps, count - len(leaps)
            proposals = by_model(training, self.beliefs, count)
        if count and records:
            proposals = self.optuna.proposals(records, count, training.rng("tpe"))
        with on_one_thread():
            return entered + admit(training, count, proposals)
