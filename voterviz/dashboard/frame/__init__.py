"""What every part of the page stands on: its HTML, its link to the browser, and its turns."""
