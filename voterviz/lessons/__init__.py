"""Reading and checking lesson files, and the presets that they name. It knows no Panel."""
