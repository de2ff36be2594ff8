import pytest

import workbench as wb


@pytest.mark.parametrize("contract", [*wb.contracts("partition"), *wb.contracts("record-to-record")], ids=str)
def test_contract(contract):
    contract()
