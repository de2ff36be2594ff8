"""What is missing or went wrong. It stands first among the findings."""

from workbench.experiment.store.results import Results
from workbench.report import numbers as n
from workbench.report.document import Section, Table

MOST_CAUSES = 15


def faults_section(results: Results) -> Section:
    runs, findings = results.runs, []
    if len(runs) < results.planned:
        findings.append(f"The study is unfinished: {len(runs):,} of {results.planned:,} runs are stored.")
    for status, verb in (("failed", "failed"), ("infeasible", "ended infeasible")):
        counts = runs.loc[runs["status"] == status, "algorithm"].value_counts()
        if len(counts):
            shares = [f"{label}: {count:,}" for label, count in counts.head(6).items()] + ["…"] * (len(counts) > 6)
            findings.append(
                f"{counts.sum():,} of {len(runs):,} runs {verb} ({'; '.join(shares)}). They never count as wins."
            )
    failed = runs[runs["status"] == "failed"]
    if failed.empty:
        return Section("Failed runs", [], findings)
    causes = failed.groupby(["algorithm", failed["error"].str[:300]], sort=False)["instance"].agg(["size", "first"])
    causes = causes.sort_values("size", ascending=False, kind="stable").head(MOST_CAUSES).reset_index()
    columns = [
        n.words("Algorithm", causes["algorithm"]),
        n.counts("Runs", causes["size"]),
        n.words("First on", causes["first"]),
        n.words("Error", causes["error"]),
    ]
    return Section("Failed runs", [Table("failures", "The commonest errors.", columns)], findings)
