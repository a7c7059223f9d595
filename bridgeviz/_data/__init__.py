"""Read, fit and impute time series."""
