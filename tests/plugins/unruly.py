"""An algorithm that is slow, or misbehaves on the smallest instances."""

import ctypes
import subprocess
import time
from pathlib import Path

from pace import PAUSE

import workbench as wb


@wb.register("unruly", problem="jrp")
class Unruly(wb.Algorithm):
    fault: str = "none"
    stretch: float = 1.0

    def solve(self, problem, run):
        time.sleep(PAUSE)
        if len(problem.items) == 2:
            while self.fault == "loop":
                pass
            if self.fault == "sleep":
                Path("child").write_text(str(subprocess.Popen(["sleep", "600"]).pid))
                time.sleep(600)
            if self.fault == "crash":
                ctypes.string_at(0)
        cycle = 0.1 * self.stretch * (1 + run.rng.random())
        return wb.Outcome({"base_cycle": cycle, "multiples": [1] * len(problem.items)})
