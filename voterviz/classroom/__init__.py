"""A live class: rooms, their seats, and what a room does together. It knows no web server."""
