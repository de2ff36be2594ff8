"""How runs are kept: the schema, the identity of a study, and reading results back."""
