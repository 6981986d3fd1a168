"""From treebanks and text to a bundle."""
