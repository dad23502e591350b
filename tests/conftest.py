import os

# OpenMDAO would otherwise leave a report folder behind for every Problem.
os.environ["OPENMDAO_REPORTS"] = "0"
