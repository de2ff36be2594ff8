"""Proofs and bounds of 1,000 random models, set against brute force."""

import sys
from collections import Counter

from support.proofs import trial

if __name__ == "__main__":
    counts = Counter()
    for seed in range(int(sys.argv[1]) if sys.argv[1:] else 1000):
        result, least, faults = trial(seed)
        counts[result.algorithm, result.status] += 1
        counts[result.algorithm, "above brute force"] += result.objective > least * (1 + 1e-6)
        counts.update(("false claim", fault) for fault in faults)
        if faults:
            print(f"seed {seed}: false {faults}")
    for (subject, outcome), count in sorted(counts.items()):
        print(f"{subject}, {outcome}: {count}")
    sys.exit(any(subject == "false claim" for subject, _ in counts))
