"""Charts and runs as a browser gets them, from the server or from one file. It knows no Panel."""
