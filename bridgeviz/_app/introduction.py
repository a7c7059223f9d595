"""What the page says to someone who asks what it is.

An entry is a heading and its text, and may end in the label of a link and its address or page.
"""

INTRODUCTION = (
    (
        "The question",
        "A price opened at a, closed at b and peaked at M. What might it have done in between? "
        "This page draws such paths at random, each as often as it should be: without bias.",
        "See one built, a step at a time.",
        "idea",
    ),
    (
        "The paper",
        "Schaug and Chandra, “On Unbiased Simulations of Stochastic Bridges Conditioned on "
        "Extrema” (2019), give two ways to draw them. A bridge is a path with both ends fixed; an "
        "extremum is its maximum or its minimum.",
        "Read it on arXiv.",
        "https://arxiv.org/abs/1911.10972",
    ),
    (
        "Method 1, meanders",
        "Draw when the maximum falls, its argmax. Then hang a meander on each side of it: a "
        "Brownian path that never comes back to its start. This is exact on any grid.",
    ),
    (
        "Method 2",
        "Walk forward in N steps, and pick each next value from L levels by Bayes' rule. The "
        "levels end at a floor that at most a share δ of paths would pass. It serves any process.",
    ),
    (
        "The ε rule",
        "A path on a grid never lands on M, so the paper counts coming within ε as a touch. That "
        "is biased, least so when ε is one step's typical move. Our exact rule draws whether each "
        "step touched M, and needs no ε.",
    ),
    (
        "Rectification",
        "Stretch a path of the ε rule until it does touch M, keeping its ends where they are.",
    ),
)
