"""Charts as the browser gets them."""
