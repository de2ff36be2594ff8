"""The alias table of a two-level design."""

import numpy as np
import pandas as pd

from workbench.analysis.linear.terms import interactions, term_name


def alias_table(corners: pd.DataFrame) -> pd.DataFrame:
    """Each main effect and two-factor interaction, with the effects of up to three factors that equal it."""
    signs = {name: np.where(corners[name] == corners[name].min(), -1, 1) for name in corners}
    chains: dict[bytes, list[tuple[tuple[str, ...], int]]] = {}
    for term in interactions(list(signs), 3):
        column = np.prod([signs[name] for name in term], axis=0)
        chains.setdefault((column * column[0]).tobytes(), []).append((term, column[0]))
    rows = [
        (term_name(first), ", ".join("−" * int(own != sign) + term_name(term) for term, own in rest) or None)
        for (first, sign), *rest in chains.values()
        if len(first) < 3
    ]
    return pd.DataFrame(rows, columns=["effect", "aliases"])
