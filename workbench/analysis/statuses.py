"""How a run ended, from the words that solvers use for it."""

import re

import pandas as pd

from workbench.core.errors import warn

# On the letters of a status, in lower case and run together. The first that matches decides.
_MEANINGS = {
    "feasible": r"^(ok|noerrors?|success(ful)?|solved|done|completed?|finished|converged|normal)$",
    "infeasible": (
        r"infeas|^inf$|inf(or)?unbd|(no|not|non|un)(integer)?feas|unsat|invalid|inconsistent|(?<!no)(?<!not)violat"
        r"|infactible|nofactible|inviable|inviavel|irrealisable|unzul"
    ),
    "failed": (
        r"fail|error|crash|exception|segfault|segmentation|unbounded|unbd|abnormal|undefined|(not|un)solved"
        r"|no(integer|int)?sol|noincumbent|sinsoluci|fall[oi]"
    ),
    "optimal": r"^(k|status|mip|integer|globally|proven|proved|cpxmip|cpxstat|grb|terminationcondition)*"
    r"(opt|optimal|optimum|optimo|optima)(solution)?(found)?$",
    "stopped": r"time|limit|tle|abort|interrupt|kill|memory|oom|cancel|cutoff|^max|stopped",
    "found": r"feasible|factible|optimal|satisf|^sat$|solved",
}


def meaning(status: str) -> str | None:
    """`stopped` is a run cut short, which has failed if it left no objective.

    >>> [meaning(word) for word in ("INF_OR_UNBD", "kOptimal", "Suboptimal", "TIME_LIMIT", "3")]
    ['infeasible', 'optimal', 'feasible', 'stopped', None]
    """
    letters = re.sub(r"[^a-z]", "", status.casefold().translate(str.maketrans("áéíóú", "aeiou")))
    found = next((name for name, pattern in _MEANINGS.items() if re.search(pattern, letters)), None)
    return "feasible" if found == "found" else found


def statuses(given: pd.Series, objectives: pd.Series) -> pd.Series:
    """Each is optimal, feasible, infeasible or failed; or missing, for a blank objective that no status explains."""
    words = given.astype(object).where(given.notna(), "feasible").astype("str").str.strip().replace("", "feasible")
    found = words.map({word: meaning(word) or "unknown" for word in words.unique()})
    found = found.mask(objectives.isna() & (found == "stopped"), "failed")
    found = found.mask(objectives.isna() & ~found.isin(["failed", "infeasible"]), "missing")
    doubtful = found.isin(["stopped", "unknown"])
    if others := sorted(words[doubtful].str.lower().unique()):
        warn(f"status: {', '.join(others[:5])} taken as feasible; write failed or infeasible for a run that cannot win")
    return found.mask(doubtful, "feasible")
