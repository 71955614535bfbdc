"""The Python policy, the JSON Schema, the scenarios in the docs and the crate's contents."""

import json
import re
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import jsonschema
import yaml
from common import ROOT, slp_sim


def python_policy_decides_as_shortest_does() -> None:
    run = ["run", "configs/live.yaml", "--requests", "3000", "--set", "run.pace=null"]
    run += ["--set", "metrics=null", "--set", "network.generate.inter_bandwidth=12"]
    # Costs that never tie leave one least-cost route.
    run += ["--set", "network.generate.inter_cost={uniform: [1, 2]}"]
    theirs = slp_sim(*run, "--external", shlex.join([sys.executable, "examples/policy.py"]))
    ours = slp_sim(*run, "--policy", "shortest")
    assert ours["rejections"]["bandwidth"] > 0
    for key in ["accepted", "rejections", "mean_cost", "utilisation"]:
        assert theirs[key] == ours[key], key


def scenarios_are_valid_by_the_schema_and_by_check() -> None:
    schema = slp_sim("schema")
    jsonschema.Draft7Validator.check_schema(schema)
    validator = jsonschema.Draft7Validator(schema)
    for path in [*ROOT.glob("configs/*.yaml"), *ROOT.glob("tests/cases/*.yaml")]:
        validator.validate(yaml.safe_load(path.read_text()))
    assert not validator.is_valid({"network": "n.yaml", "workload": {"arival_rate": 1}})
    assert not validator.is_valid({"network": "n.yaml", "policy": "exakt"})

    pages = "".join(path.read_text() for path in ROOT.glob("docs/**/*.md"))
    examples = re.findall(r"```yaml\n(version: 1\n.*?)```", pages, re.DOTALL)
    assert examples
    for example in examples:
        validator.validate(yaml.safe_load(example))
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "s.yaml").write_text(example)
            assert slp_sim("check", Path(folder, "s.yaml"))["warnings"] == []


def the_crate_holds_every_embedded_file() -> None:
    command = ["cargo", "package", "--list", "--allow-dirty"]
    packaged = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
    with tempfile.TemporaryDirectory() as folder:
        written = [
            str(Path(path).relative_to(folder)) for path in slp_sim("init", folder)["written"]
        ]
    missing = {*written, "src/output/report/style.css", "src/scenario/spec/schema.json"} - set(
        packaged
    )
    assert not missing, json.dumps(sorted(missing))


if __name__ == "__main__":
    python_policy_decides_as_shortest_does()
    scenarios_are_valid_by_the_schema_and_by_check()
    the_crate_holds_every_embedded_file()
    print("3 passed, 0 failed")
