"""Generates the tables in fastail/kernels/tables. Run `python -m tools.coefficients`."""
