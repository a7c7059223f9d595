"""The weights of a general diffusion, by a recursion on Gauss-Legendre nodes.

Read in this order:

potential.py   V and G of theory.py, as piecewise polynomials
mesh.py        the nodes, and the flags' transitions
step.py        the weight of one short step between two points
sweep.py       many steps: the weights on the nodes, one layer for each step
solve.py       how fine and how wide the mesh must be
"""
