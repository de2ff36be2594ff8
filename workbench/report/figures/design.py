"""Figures of a designed experiment."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from scipy import stats

from workbench.analysis.inference import ALPHA
from workbench.analysis.linear.anova import Anova
from workbench.analysis.linear.fit import CURVATURE
from workbench.analysis.linear.means import level_means
from workbench.analysis.linear.table import source, verdict_p
from workbench.report.figures.style import COLOURS, GREY, label_rows, literal, look, point, thinned
from workbench.report.numbers import setting

MOST_EFFECTS = 15
MOST_NAMED = 5


def effect_sizes(found: Anova) -> tuple[pd.Series, str]:
    """Largest first: |t|, or the effects themselves where there is no error."""
    effects = found.effects.set_index("term")
    key, title = ("t", "Standardised effect, |t|") if effects["t"].notna().all() else ("effect", "Absolute effect")
    return effects[key].abs().sort_values(ascending=False, kind="stable"), title


def critical_size(found: Anova) -> float:
    """The |t| from which a term is significant."""
    return found.critical_t if len(found.effects) else float(stats.t.isf(ALPHA / 2, _error_df(found)))


def _error_df(found: Anova) -> float:
    return len(found.fit.data.sizes) - 1 if found.fit.jackknife else found.fit.df


def term_sizes(found: Anova) -> tuple[pd.Series, str]:
    """The same for all terms. One with several degrees of freedom has no t, so it gets the t that has its p."""
    sizes, title = effect_sizes(found)
    if sizes.name != "t":
        return sizes, title
    rows = found.table.assign(p=verdict_p(found.table)).set_index("source")
    fitted = [source(term) for term in found.fit.terms if term != CURVATURE]
    rows = rows.loc[[name for name in fitted if name not in sizes.index]].dropna(subset="p")
    others = pd.Series(stats.t.isf(rows["p"] / 2, _error_df(found)), rows.index, dtype=float)
    others = others.where(np.isfinite(others), np.sqrt(rows["F"] * rows["df"]))  # where the p is too small for a float
    return pd.concat([sizes, others]).rename("t").sort_values(ascending=False, kind="stable"), title


def pareto(ax: Any, found: Anova) -> None:
    sizes, title = term_sizes(found)
    shown = sizes[:MOST_EFFECTS]
    ax.barh(range(len(shown)), shown, height=0.65, color=COLOURS[0])
    if sizes.name == "t" and np.isfinite(critical_size(found)):
        ax.axvline(critical_size(found), color="black", linestyle="--", linewidth=0.8)
    label_rows(ax, list(shown.index))
    ax.set_xlabel(title)


def half_normal(ax: Any, found: Anova) -> None:
    sizes, title = effect_sizes(found)
    sizes = sizes[::-1]
    quantiles = stats.halfnorm.ppf((np.arange(len(sizes)) + 0.5) / len(sizes))
    active = (sizes > found.critical_t).to_numpy() if sizes.name == "t" else np.zeros(len(sizes), dtype=bool)
    ax.plot(sizes[~active], quantiles[~active], "o", color=GREY, markerfacecolor="none")
    ax.plot(sizes[active], quantiles[active], "s", color=COLOURS[1])
    if sizes.name == "t":
        ax.axline((0, 0), slope=1, color=GREY, linewidth=0.6, linestyle="--")
    for at in np.flatnonzero(active)[-MOST_NAMED:]:
        side = -1 if sizes.iloc[at] > sizes.max() / 2 else 1
        align = {"ha": "right" if side < 0 else "left", "va": "center", "textcoords": "offset points"}
        paper = {"facecolor": "white", "edgecolor": "none", "pad": 0.5}
        ax.annotate(literal(sizes.index[at], 48), (sizes.iloc[at], quantiles[at]), (5 * side, 0), bbox=paper, **align)
    ax.set(xlim=(0, None), ylim=(0, 1.1 * quantiles.max()), xlabel=title, ylabel="Half-normal quantile")


def main_effects(ax: Any, found: Anova, names: Sequence[str], title: str) -> None:
    """All factors side by side on one scale, so that their slopes can be compared."""
    ticks: dict[float, str] = {}
    centres, start = [], 0.0
    tables = [level_means(found.fit, [name]) for name in names]
    for name, means in zip(names, tables, strict=True):
        places = start + np.arange(len(means))
        # A centre point shows the curvature of all the factors together, so no one factor's line runs through it.
        centre = (np.arange(len(means)) == 1) & (CURVATURE in found.fit.terms and found.fit.factors[name].numeric)
        line = look(0) if found.fit.factors[name].numeric else point(0)
        room = np.abs(np.subtract.outer(found.regression.limits, means["mean"].to_numpy()))
        bars = np.minimum(room, means["half"].fillna(0).to_numpy())
        for rows, style in ((~centre, line), (centre, point(1))):
            ax.errorbar(places[rows], means["mean"][rows], bars[:, rows], capsize=2, **style)
        ticks |= {place: literal(_level(level), 14) for place, level in zip(places, means[name], strict=True)}
        centres.append(places.mean())
        start = places[-1] + 1.5
        if name != names[-1]:
            ax.axvline(start - 0.75, color="#cccccc", linewidth=0.6)
    ax.axhline(found.fit.data.response.mean(), color=GREY, linestyle=":", linewidth=0.7)
    crowded = (len(ticks) + len(names)) * max(map(len, ticks.values())) > 95
    ax.set_xticks(list(ticks), list(ticks.values()), **({"rotation": 35, "ha": "right"} if crowded else {}))
    ax.set(xlim=(-0.75, start - 0.75), ylabel=literal(title))
    top = ax.secondary_xaxis("top")
    top.set_xticks(centres, [literal(name, max(12, 100 // len(names))) for name in names])
    top.tick_params(length=0)
    top.spines["top"].set_visible(False)


def interaction(ax: Any, found: Anova, names: Sequence[str], title: str) -> None:
    across, within = sorted(names, key=lambda name: not found.fit.factors[name].numeric)
    means = level_means(found.fit, [across, within])
    # A level that meets only one level of the other factor, as a centre point does, shows no interaction.
    for name in names:
        means = means[means.duplicated(name, keep=False)]
    levels = list(means[across].unique())
    for index, (level, own) in enumerate(means.groupby(within, sort=True)):
        ax.plot(own[across].map(levels.index), own["mean"], label=literal(_level(level), 14), **look(index))
    ax.set_xticks(range(len(levels)), [literal(_level(level), 10) for level in levels])
    ax.set(xlim=(-0.3, len(levels) - 0.7), xlabel=literal(across), ylabel=literal(title))
    if levels:
        place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1.0), "ncols": 2 + (means[within].nunique() == 3)}
        ax.legend(title=literal(within), frameon=False, **place)


def contour(ax: Any, found: Anova, names: Sequence[str], best: Mapping[str, Any], title: str) -> None:
    x, y, z = _grid(found, names, best, 60)
    filled = ax.contourf(x, y, z, levels=10, cmap="cividis")
    ax.contour(x, y, z, levels=filled.levels, colors="white", linewidths=0.3, linestyles="solid")
    ax.figure.colorbar(filled, ax=ax, label=literal(title))
    runs = found.fit.data.frame[list(names)].drop_duplicates()
    marks = {"linestyle": "none", "markeredgecolor": "black", "markeredgewidth": 0.6, "clip_on": False, "zorder": 5}
    ax.plot(runs[names[0]], runs[names[1]], marker="o", color="white", **marks)
    ax.plot(best[names[0]], best[names[1]], marker="*", markersize=11, color=COLOURS[1], **marks)
    for which, name in zip("xy", names, strict=True):
        factor, axis = found.fit.factors[name], getattr(ax, f"{which}axis")
        ax.set(**{f"{which}label": literal(name), f"{which}scale": "log" if factor.log else "linear"})
        axis.set_ticks(ticks := factor.natural(np.linspace(-1, 1, 3)), [_level(tick) for tick in ticks.tolist()])
        axis.set_minor_locator(ticker.NullLocator())


def surface(ax: Any, found: Anova, names: Sequence[str], best: Mapping[str, Any], title: str) -> None:
    """On three-dimensional axes."""
    coded = np.linspace(-1, 1, 17)
    heights = _grid(found, names, best, len(coded))[2]
    ax.plot_surface(*np.meshgrid(coded, coded), heights, cmap="cividis", edgecolor="white", linewidth=0.15)
    for axis, name in zip((ax.xaxis, ax.yaxis), names, strict=True):
        levels = found.fit.factors[name].natural(np.array([-1, 0, 1])).tolist()
        axis.set_ticks([-1, 0, 1], [_level(level) for level in levels])
        axis.set_label_text(literal(name))
    ax.zaxis.set_major_locator(ticker.MaxNLocator(4))
    ax.zaxis.set_rotate_label(False)
    ax.set_zlabel(literal(title), rotation=90)
    # Seen from its lowest corner, so that the surface does not hide itself.
    row, column = np.unravel_index(heights[:: len(coded) - 1, :: len(coded) - 1].argmin(), (2, 2))
    ax.view_init(elev=24, azim=np.degrees(np.arctan2(row - 0.5, column - 0.5)) + 8)
    ax.set_box_aspect(None, zoom=0.8)


def normal_plot(ax: Any, found: Anova) -> None:
    values = np.sort(found.residuals["residual"].to_numpy())
    quantiles = stats.norm.ppf((np.arange(len(values)) + 0.5) / len(values))
    at = np.unique(np.searchsorted(quantiles, np.linspace(quantiles[0], quantiles[-1], 300)).clip(max=len(values) - 1))
    ax.plot(quantiles[at], values[at], "o", markersize=2.5, color=COLOURS[0])
    ax.axline((0, 0), slope=1, color=GREY, linewidth=0.7, linestyle="--")
    ax.set(xlabel="Normal quantile", ylabel="Studentised residual")


def residual_plot(ax: Any, found: Anova, against: str, title: str) -> None:
    shown = found.residuals.sort_values("residual", kind="stable").iloc[thinned(len(found.residuals))]
    ax.plot(shown[against], shown["residual"], "o", markersize=2.5, color=COLOURS[0], alpha=0.6, markeredgewidth=0)
    ax.axhline(0, color=GREY, linewidth=0.7, linestyle="--")
    ax.xaxis.set_major_locator(ticker.MaxNLocator(5, integer=against == "order"))
    ax.set(xlabel=literal(title, 45), ylabel="Studentised residual")


def _grid(found: Anova, names: Sequence[str], others: Mapping[str, Any], size: int) -> list[np.ndarray]:
    x, y = np.meshgrid(*(found.fit.factors[name].natural(np.linspace(-1, 1, size)) for name in names))
    points = pd.DataFrame({**others, names[0]: x.ravel(), names[1]: y.ravel()})
    return [x, y, found.regression.values(points).reshape(x.shape).clip(*found.regression.limits)]


def _level(level: Any) -> str:
    return setting(float(f"{level:.3g}") if isinstance(level, float) else level)
