"""One construction a file. Kernels take plain arrays, at unit volatility and unit horizon."""
