"""The registry, and the loading of installed packages and of files into it."""
