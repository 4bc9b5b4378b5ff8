"""Released import paths. Nothing of ours imports through them."""
