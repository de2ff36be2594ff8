from typing import ClassVar

import workbench as wb


@wb.register("bits")
class Bits(wb.SimpleProblem):
    maximise: ClassVar[bool] = True
    size: int

    def start(self, rng):
        return dict.fromkeys(range(self.size), 0)

    @wb.move
    def flip(self, bits, rng):
        bits[int(rng.integers(self.size))] ^= 1

    @wb.move
    def swap(self, bits, rng):
        one, other = rng.integers(self.size, size=2).tolist()
        bits[one], bits[other] = bits[other], bits[one]

    def cost(self, bits):
        return sum((place + 1) * bits[place] for place in range(self.size))

    def upper_bound(self):
        return self.size * (self.size + 1) / 2
