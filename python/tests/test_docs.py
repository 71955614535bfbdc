"""Every Python example in the README and the docs. Those of one page run as one script."""

import importlib.util
import re
from pathlib import Path

import pytest
from support import ROOT, python

BLOCK = re.compile(r"^```python\n(.*?)^```", re.DOTALL | re.MULTILINE)
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
EXAMPLES = {page.name: BLOCK.findall(page.read_text(encoding="utf-8")) for page in PAGES}
NEEDS_TORCH = re.compile(r"sb3|stable_baselines3|torch")


@pytest.mark.parametrize("page", [page for page, blocks in EXAMPLES.items() if blocks])
def test_the_examples_run(page):
    has_torch = importlib.util.find_spec("sb3_contrib") is not None
    blocks = [block for block in EXAMPLES[page] if has_torch or not NEEDS_TORCH.search(block)]
    Path("configs").symlink_to(ROOT / "configs")
    Path("examples.py").write_text("\n".join(blocks), encoding="utf-8")
    done = python("examples.py")
    assert done.returncode == 0, done.stderr


def test_the_readme_and_the_manual_have_examples():
    assert EXAMPLES["README.md"] and EXAMPLES["python.md"]
