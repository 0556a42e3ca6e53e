"""Files from the visitor, and files for them."""
