"""Controls, live plots and their scripts. Nothing here knows of paths."""
