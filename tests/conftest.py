import os
import signal

# OpenMDAO would otherwise leave a report folder behind for every Problem.
os.environ["OPENMDAO_REPORTS"] = "0"
# A shell's background job starts with Ctrl-C ignored, and some tests send it.
signal.signal(signal.SIGINT, signal.default_int_handler)
