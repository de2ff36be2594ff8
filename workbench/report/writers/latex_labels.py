"""The labels of a table or a figure: one with the report's prefix, and a short one without it."""

# The next run of LaTeX reads this from the .aux file. It waits for all the paper's labels, and takes only a free name.
_SHORT_LABEL = r"""%
\immediate\write\csname @auxout\endcsname{\detokenize{\ifx\@nodocument\relax\else\AtBeginDocument{%
\@ifundefined{r@SHORT}{\global\expandafter\let\csname r@SHORT\expandafter\endcsname
\csname r@LONG\endcsname\global\expandafter\let\csname r@SHORT@cref\expandafter\endcsname
\csname r@LONG@cref\endcsname}{}}\fi}}"""


def labels(kind: str, prefix: str, name: str, *, in_report: bool) -> str:
    """Return the commands that follow a caption. In a paper, the short label gives way to any other of its name."""
    long, short = f"{kind}:{prefix}:{name}", f"{kind}:{name}"
    if in_report:
        return rf"\label{{{long}}}\label{{{short}}}"
    return rf"\label{{{long}}}" + _SHORT_LABEL.replace("SHORT", short).replace("LONG", long)
