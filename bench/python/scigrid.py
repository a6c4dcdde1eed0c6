"""Solves a PyPSA folder with HiGHS on one thread, and prints the cost and the CPU seconds as JSON."""

import json
import logging
import sys
import time

import pypsa

logging.disable(logging.WARNING)
network = pypsa.Network(sys.argv[1])
started = time.process_time()
network.optimize(solver_name="highs", log_to_console=False, threads=1)
ended = time.process_time()
print(json.dumps({"version": pypsa.__version__, "cost": network.objective, "cpu": ended, "optimize": ended - started}))
