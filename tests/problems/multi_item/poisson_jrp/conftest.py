import pytest

import workbench as wb


@pytest.fixture
def twelve(root):
    return lambda **fields: wb.load("poisson-jrp", root / "problems/poisson-jrp/twelve-items.toml", **fields)
