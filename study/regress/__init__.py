"""The regression gate. docs/regression.md gives its rule, and how often it is right."""
