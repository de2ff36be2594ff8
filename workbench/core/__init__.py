"""Problems, algorithms, results and the registry. Imports nothing else of the workbench."""
