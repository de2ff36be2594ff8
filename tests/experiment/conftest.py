import pytest


@pytest.fixture
def bowl_study(write, root):
    """Writes a study of the algorithm `bowl`, with this text at its end."""
    write("bowl.py", (root / "tests/plugins/bowl.py").read_text(encoding="utf-8"))
    head = """
name = "bowl"
replications = 2
plugins = ["bowl.py"]
instances = { problem = "level", family = "levels", count = 12 }
algorithms = [{ name = "floor" }, { name = "floor", label = "rival", settings = { excess = 0.05 } }]
compare = { reference = "floor", baseline = "rival" }
"""
    return lambda text: write("study.toml", head + text)
