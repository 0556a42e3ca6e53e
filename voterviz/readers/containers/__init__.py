"""What a file comes in: archives, text encodings, and kinds of file that are no network."""
