"""Getting the course to people: their own folder, the server, and offline bundles."""
