"""Laws of a general diffusion, by a recursion on Gauss-Legendre nodes."""
