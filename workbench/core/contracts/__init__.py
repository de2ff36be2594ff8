"""The promises that every plugin must keep, as checks that can be run."""
