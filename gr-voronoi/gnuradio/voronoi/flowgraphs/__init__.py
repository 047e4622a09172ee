"""Ready flowgraphs that commands run."""
