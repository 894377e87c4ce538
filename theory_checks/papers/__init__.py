"""The theorems of the papers: a folder a paper, and a module a topic."""
