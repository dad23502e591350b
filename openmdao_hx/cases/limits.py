"""The largest case that is accepted. Beyond these a mistake is likelier than a study."""

MAX_FILE_BYTES = 1_000_000
#: Of tables and lists within each other.
MAX_DEPTH = 50
MAX_COMPONENTS = 100
MAX_NODES = 10_000
MAX_VARIABLES = 100
MAX_CHOICES = 100
MAX_POP_SIZE = 2000
MAX_GENERATIONS = 10_000
#: Designs times nodes, over a whole optimisation.
MAX_EVALUATIONS = 10_000_000
MAX_ALTERNATIVES = 20
#: Points times nodes.
MAX_SWEEP_NODES = 1_000_000
MAX_SWEEP_VARIABLES = 30
MAX_SOLVES = 200
MAX_WORKERS = 1000
