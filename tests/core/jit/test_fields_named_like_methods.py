import subprocess
import sys
from typing import NamedTuple

from workbench.core.jit.compiled import compiled_methods, specialised

SCRIPT = """
from typing import NamedTuple
from workbench.core.jit.compiled import compiled_methods, specialised

class Choice(NamedTuple):
    cost: float

@compiled_methods
class State(NamedTuple):
    choice: Choice

    def cost(self):
        return 2 * self.choice.cost

def kernel(state):
    return state.cost()

print(specialised(kernel, State)(State(Choice(1.5))))
"""


def test_a_field_stays_a_field_also_in_the_first_compilation_of_a_process():
    done = subprocess.run([sys.executable, "-c", SCRIPT], capture_output=True, text=True)
    assert done.stdout == "3.0\n", done.stderr


@compiled_methods
class Plain(NamedTuple):
    value: float

    def shoved(self, push):
        return self.value + push


@compiled_methods
class Fancy(NamedTuple):
    value: float

    def shoved(self, push, times=2.0, more=5.0):
        return self.value + push * times + more


def both(plain, fancy):
    return plain.shoved(1.0), fancy.shoved(1.0, 3.0), fancy.shoved(push=1.0, more=100.0)


def test_methods_of_one_name_may_take_different_arguments():
    assert specialised(both, Plain, Fancy)(Plain(1.0), Fancy(1.0)) == (2, 9, 103)
