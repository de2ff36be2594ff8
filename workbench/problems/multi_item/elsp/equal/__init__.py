"""Equal lots, in basic periods."""
