"""One document model, the sections and figures that fill it, and a writer for each format."""
