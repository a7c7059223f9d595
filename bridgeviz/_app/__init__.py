"""The pages: a scenario, pure functions from it to views, and one widget that shows them."""
