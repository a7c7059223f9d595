"""The pages: a scenario, its presets, and one file a tab."""
