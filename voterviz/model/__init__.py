"""The voter model on paper: initial states, and the closed forms."""
