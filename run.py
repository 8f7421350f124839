"""Run rcsp-sat or its tests from a checkout, setting up a virtual environment first if need be.

python3 run.py solve instances/early-shift.json
python3 run.py test
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
HOME = Path(os.environ.get("RCSP_SAT_VENV", ROOT / ".venv"))
PYTHON = str(HOME / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def set_up() -> None:
    stamp = HOME / "rcsp-sat-installed"
    wanted = hashlib.sha256(bytes(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {HOME}, the first time only...", file=sys.stderr)
    venv.create(HOME, with_pip=True, symlinks=os.name != "nt")
    install = [PYTHON, "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    # The newest Numba has no wheel for an Intel Mac, and building its llvmlite needs LLVM.
    if subprocess.call([*install, "--prefer-binary", "-e", ".[test]"], cwd=ROOT, stdout=sys.stderr):
        sys.exit("The installation failed; pip's message is above.")
    stamp.write_text(wanted)


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):  # noqa: UP036 (any Python may be asked to run this file)
        sys.exit("rcsp-sat needs Python 3.11 or later.")
    set_up()
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        command = [PYTHON, "-m", "pytest", *arguments[1:]]
    else:
        command = [PYTHON, "-m", "rcsp_sat", *arguments]
    if os.name == "nt":
        sys.exit(subprocess.call(command))
    os.execv(PYTHON, command)  # so that signals reach the command itself


if __name__ == "__main__":
    main(sys.argv[1:])
