"""Every figure in the docs, each benchmark in a process of its own."""

import subprocess
import sys
from pathlib import Path

from benchmarks.tables import data_folder

data = data_folder()
for path in sorted(Path(__file__).parent.glob("[a-z]*.py")):
    if 'if __name__ == "__main__":' in path.read_text():
        print(f"## benchmarks.{path.stem}\n", flush=True)
        subprocess.run([sys.executable, "-m", f"benchmarks.{path.stem}", data], check=True)
