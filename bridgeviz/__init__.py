"""Random paths that start here, end there and peak exactly at M."""
