"""The weights of a general diffusion: a transfer operator on Gauss-Legendre nodes (Nyström).

Read in this order:

potential.py   V and G of theory.py, as piecewise polynomials
mesh.py        the times of the layers, their nodes, and the flags' transitions
step.py        the weight of one short step between two points
gather.py      the sum of such steps over a layer
sweep.py       many steps: the weights on the nodes, one layer for each step
survey.py      where the conditioned paths go on a lattice
balance.py     whether its steps keep their mass
solve.py       how fine and how wide the mesh must be
"""
