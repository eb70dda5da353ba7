"""The experiments of the papers, one a module. The results are in docs/papers.md."""
