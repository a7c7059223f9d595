"""From what the user knows to a law: validate, reduce to one coordinate, pick a sampler."""
