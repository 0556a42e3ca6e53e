"""Rows and columns, whatever file they came from, and what each column holds."""
