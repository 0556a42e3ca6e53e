"""The voter model on heterogeneous networks."""
