"""From cells to fields."""
