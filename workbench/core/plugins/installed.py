"""Plugins that are installed as packages, the built-in ones among them."""

from importlib import metadata

from workbench.core.errors import warn
from workbench.core.system import collection_paused

ENTRY_POINTS = "workbench.plugins"

_loaded = False


def installed_packages() -> set[str]:
    return {point.module.partition(".")[0] for point in metadata.entry_points(group=ENTRY_POINTS)}


def load_installed() -> None:
    global _loaded
    if _loaded:
        return
    _loaded = True
    points = metadata.entry_points(group=ENTRY_POINTS)
    for point in sorted(points, key=lambda point: (not point.value.startswith("workbench."), point.name)):
        try:
            with collection_paused():
                point.load()
        except (Exception, SystemExit) as error:
            warn(f"the plugin '{point.name}' ({point.value}) did not load: {type(error).__name__}: {error}")
