#!/usr/bin/env bash
# Gradescope runs this once, when it builds the image. Its own python3 must stay as it is and may be
# too old for us, so the grader gets the Python that the homework was issued with, in a folder of its own.
set -euo pipefail

source=$(cd "$(dirname "$0")" && pwd)
[ -f "$source/requirements.txt" ] || source=$source/source
version=$(cat "$source/python-version")
venv=$source/venv

if "python$version" -m venv "$venv" 2>/dev/null; then
    "$venv/bin/python" -m pip install --quiet --no-cache-dir -r "$source/requirements.txt"
else
    rm -rf "$venv"
    python3 -m pip --version >/dev/null 2>&1 || { apt-get update && apt-get install -y python3-pip; }
    python3 -m pip install --quiet --no-cache-dir --target "$source/tools" uv
    export UV_PYTHON_INSTALL_DIR=$source/python UV_NO_CACHE=1
    "$source/tools/bin/uv" venv --no-project --python "$version" "$venv"
    "$source/tools/bin/uv" pip install --compile-bytecode --python "$venv/bin/python" -r "$source/requirements.txt"
fi

# A fault should stop the build, not the first student.
cd "$source"
"$venv/bin/python" -c "import grader.batch.gradescope"
