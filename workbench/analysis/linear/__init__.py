"""Linear models of a response on factors: ANOVA, regression, residual checks and response surfaces."""
