"""The served demo: Voilà, its kernels and its visitors."""
