"""File formats: bytes in, cells out. Nothing here knows of layouts or headers."""
