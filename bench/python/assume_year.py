"""Runs the German plain year in ASSUME, with its output off, and prints its version and its seconds of CPU."""

import json
import logging
import os
import shutil
import sys
import tempfile
import time
from importlib.metadata import version
from pathlib import Path

from assume import World
from assume.scenario.loader_csv import load_scenario_folder

with tempfile.TemporaryDirectory() as scratch:
    # ASSUME writes beside its inputs.
    shutil.copytree(sys.argv[1], Path(scratch, "germany"), copy_function=shutil.copyfile)
    Path(scratch, "germany").chmod(0o755)
    os.chdir(scratch)
    world = World()
    logging.disable(logging.WARNING)
    load_scenario_folder(world, inputs_path=scratch, scenario="germany", study_case="plain_year")
    world.run()
print(json.dumps({"version": version("assume-framework"), "cpu": time.process_time()}))
