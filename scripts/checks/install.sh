#!/usr/bin/env bash
# Installs the committed tree in every way that we offer, with cargo and with pip, and uses each
# copy from an empty folder.
set -euo pipefail
root=$(realpath "$(dirname "$0")/../..")
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT
# Unoptimised, since only what is packed and embedded is in question.
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$folder/target} MATURIN_PEP517_ARGS="--profile dev"
cd "$folder"
git clone --quiet "$root" clone

# Runs a command for which every Python on the path is broken.
without_python() {
  mkdir -p no-python
  for name in python python3; do ln -sf "$(type -P false)" "no-python/$name"; done
  PATH=$folder/no-python:$PATH PYO3_PYTHON=$folder/no-python/python3 "$@"
}

# pip_install ENVIRONMENT REQUIREMENT
pip_install() {
  python3 -m venv "$1"
  "$1/bin/pip" install --quiet --no-cache-dir "$2"
}

cargo package --quiet --no-verify --manifest-path clone/Cargo.toml
mkdir crate && tar -xzf "$CARGO_TARGET_DIR"/package/slp-sim-*.crate -C crate --strip-components 1
without_python cargo install --quiet --debug --locked --root cargo-folder --path clone
without_python cargo install --quiet --debug --locked --root cargo-git --git "file://$root"
without_python cargo install --quiet --debug --locked --root cargo-crate --path crate

pip_install tools maturin
(cd clone && ../tools/bin/maturin sdist --out ../dist)
(cd clone && ../tools/bin/maturin build --quiet --profile dev --locked --out ../dist)
pip_install pip-folder ./clone
pip_install pip-git "git+file://$root"
pip_install pip-sdist dist/*.tar.gz
# Only the wheel must do without Rust.
PATH=$(dirname "$(python3 -c 'import sys; print(sys.executable)')") pip_install pip-wheel dist/*-abi3-*.whl
rm -rf clone crate dist

for copy in cargo-* pip-*; do
  (
    echo "$copy"
    mkdir "$copy/empty" && cd "$copy/empty"
    ../bin/slp-sim run --requests 1000 --set metrics=null | grep Acceptance
    ../bin/slp-sim init >/dev/null
    ../bin/slp-sim check configs/simplifications.yaml | grep valid
    [[ $copy == cargo-* ]] || ../bin/python - <<'PYTHON'
from importlib.resources import files

import gymnasium
import slp_sim

assert slp_sim.run("configs/grid.yaml", policy="exact", requests=100)["accepted"] > 0
env = gymnasium.make("slp_sim.gym:Admission-v1", scenario="configs/grid.yaml")
assert env.reset(seed=1)[0] in env.observation_space
assert all(files(slp_sim).joinpath(name).is_file() for name in ["py.typed", "_native.pyi"])
PYTHON
  )
done
echo "Every copy works."
