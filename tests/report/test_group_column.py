from workbench.report import numbers


def test_a_group_is_named_once_and_aligned_as_text():
    column = numbers.groups("items", ["10", "10", "20"])
    assert column.texts == ["10", "", "20"]
    assert column.data == {"items": ["10", "10", "20"]}
    assert not column.numeric
