"""The groups of a physical material: BSDFs that come close to each model."""
