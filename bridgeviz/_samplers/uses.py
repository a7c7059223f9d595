"""The numbers of a path's independent streams of noise: one for each use."""

GRID = 0  # the values on the user's grid
TOUCH = 1  # when an extremum is touched, and where in its range
END = 2  # an open end
WALL = 3  # a lone extremum's level
STATES = 4  # which stretch sets each flag
NODES = 5  # the lattice's chain
NODE_TOUCH = 6  # like TOUCH, between the nodes
HALFWAY = 7  # the values between the nodes
CROSSING = 8  # between which points a level is first crossed
FINER = 9  # the values between those of the grid
PIECES = 10  # the extremes of each piece, and all that lies between them
CUTS = 11  # the points that cut a path into pieces beside a slanted wall
REFLECTED = 12  # the bridge that reflection starts from
REFLECTED_EXTREMES = 13
CORNERS = 14  # where in its node's cell the chain is, at a curve's corner
