"""Networks as immutable arrays, and the families that make them."""
