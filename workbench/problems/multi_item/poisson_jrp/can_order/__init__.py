"""The can-order policy, whose cost can only be simulated."""
