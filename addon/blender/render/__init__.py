"""Running engines, baking, and what would spoil a picture."""
