"""An unchanged policy keeps its fingerprint from process to process, and a changed one does not."""

import importlib
import os
import runpy
import subprocess
import sys
import textwrap
import types
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from slp_sim._fingerprint import fingerprint, script_fingerprint

PRELUDE = """
import abc, collections, dataclasses, enum, functools, logging, pathlib, random, re, threading
import typing
import numpy as np
"""
# Each makes a `policy`, whose behaviour depends on the digit that replaces @@.
POLICIES = {
    "constant": "policy = lambda r, v: @@",
    "default": "def policy(r, v, k=@@): return k",
    "keyword": "def policy(r, v, *, k=@@): return k",
    "closure": "policy = (lambda k: lambda r, v: k)(@@)",
    "partial": "policy = functools.partial(lambda k, r, v: k, @@)",
    "helper": "K = @@\ndef g(): return [K for _ in 'a'] or g()\ndef policy(r, v): return g()",
    "cached": "@functools.cache\ndef g(): return @@\ndef policy(r, v): return g()",
    "decorated": "@functools.singledispatch\ndef g(x): return @@\npolicy = lambda r, v: g(r)",
    "set": "S = {'a', 'b', 'c', ('d', @@)}\npolicy = lambda r, v: r in {'x', 'y', 'z'} or S",
    "base": "class A(abc.ABC):\n  def f(self): return @@\nclass policy(A):\n"
    "  def f(self): return super().f()",
    "property": "class policy:\n  @property\n  def k(self): return @@",
    "cached_property": "class policy:\n  @functools.cached_property\n  def k(self): return @@",
    "static": "class policy:\n  @staticmethod\n  def k(): return @@",
    "slots": "class P:\n  __slots__ = ('k',)\npolicy = P(); policy.k = @@",
    "method": "class P:\n  def f(self): return self.k\np = P(); p.k = @@; policy = p.f",
    "dataclass": "@dataclasses.dataclass\nclass policy:\n"
    "  k: list = dataclasses.field(default_factory=lambda: [@@])",
    "namedtuple": "class N(typing.NamedTuple):\n  k: int\npolicy = N(@@)",
    "generic": "T = typing.TypeVar('T')\nclass policy(typing.Generic[T]):\n  k = @@",
    "enum": "class E(enum.Enum):\n  A = @@\npolicy = lambda r, v: E.A",
    "array": "W = np.zeros(5000); W[2500] = @@\npolicy = lambda r, v: np.tanh(W)",
    "ufunc": "policy = [np.add, np.argmax, np.float32(@@), re.compile('a'), len, ...]",
    "generator": "policy = functools.partial(print, np.random.default_rng(@@))",
    "random": "policy = random.Random(@@).random",
    "global_random": "from random import choice\nfrom numpy.random import rand\n"
    "policy = lambda r, v: choice(rand(@@))",
    "cycle": "class P: pass\npolicy = P(); policy.others = {policy, P(), P()}; policy.k = @@",
    "containers": "policy = collections.defaultdict(list, a=collections.deque([@@]))",
    "bystanders": "policy = [threading.Lock(), logging.getLogger('a'), @@]",
    "version": "def policy(r, v): pass\npolicy.version = @@",
    "module": "import own_a\npolicy = lambda r, v: own_a.f()",
    "module_live": "import fixed\nfixed.K = @@\npolicy = lambda r, v: fixed.f()",
    "module_held": "import fixed\nfixed.K = @@\npolicy = functools.partial(lambda m: m.K, fixed)",
    "module_getattr": "import fixed\nfixed.K = @@\npolicy = lambda r, v: getattr(fixed, r)",
    "getstate": "class P:\n  def __getstate__(self): return {}\npolicy = P(); policy.k = @@",
    "getstate_slots": "class P:\n  __slots__ = ('__k',)\n  def __getstate__(self): return {}\n"
    "policy = P(); policy._P__k = @@",
    "singleton": "class P:\n  def __reduce__(self): return 'policy'\npolicy = P(); policy.k = @@",
    "vectorize": "policy = np.vectorize(lambda x: @@)",
    "inner_import": "def policy(r, v):\n  from own_b import f\n  return f()",
    "inner_package": "def policy(r, v):\n  import package.outer\n  return package.outer.f()",
    "file": "policy = lambda r, v: open('model.zip')",
    "file_without_ending": "policy = lambda r, v: print('model')",
    "path": "P = pathlib.Path('package')\npolicy = lambda r, v: (P / 'weights').read_text()",
}


def fingerprints(folder, digit, hash_seed, blank_lines):
    own = "\n" * blank_lines + f"def f(): return {digit}"
    files = {
        "own_a.py": own,
        "own_b.py": own,
        "fixed.py": "K = 0\ndef f(): return K",
        "package/__init__.py": "",
        "package/inner.py": own,
        "package/outer.py": "def f():\n  from . import inner\n  return inner.f()",
        "package/weights": digit,
        "model.zip": digit,
    }
    (folder / "package").mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text)
    sources = [PRELUDE + "\n" * blank_lines + s.replace("@@", digit) for s in POLICIES.values()]
    program = f"""
        from slp_sim._fingerprint import fingerprint
        for source in {sources!r}:
            namespace = {{"__name__": "__main__"}}
            exec(compile(source, "cell-{hash_seed}", "exec"), namespace)
            print(fingerprint(namespace["policy"]), fingerprint(namespace["policy"]))
    """
    path = os.pathsep.join(map(os.path.abspath, sys.path))
    output = subprocess.check_output(
        [sys.executable, "-B", "-c", textwrap.dedent(program)],
        cwd=folder,
        env={**os.environ, "PYTHONHASHSEED": hash_seed, "PYTHONPATH": path},
        text=True,
    )
    return dict(zip(POLICIES, map(str.split, output.splitlines()), strict=True))


@pytest.fixture(scope="module")
def processes(tmp_path_factory):
    folder = tmp_path_factory.mktemp("policies")
    return [fingerprints(folder, *case) for case in [("1", "1", 0), ("1", "2", 3), ("2", "1", 0)]]


@pytest.mark.parametrize("name", POLICIES)
def test_only_a_change_changes_the_fingerprint(processes, name):
    (first, again), (moved, _), (changed, _) = (process[name] for process in processes)
    assert first == again == moved
    assert first != changed


def holding(value):
    return lambda request, view: value


def importing_importlib(request, view):
    import importlib.util

    return importlib.util.find_spec(request)


OPAQUE = {
    "holds a `generator`": holding(n for n in range(3)),
    "holds a `ufunc`": holding(np.frompyfunc(lambda x: x, 1, 1)),
    "uses `eval`": lambda request, view: eval("K"),
    "uses `__import__`": lambda request, view: __import__("helper"),
    "uses `importlib`": lambda request, view: importlib.import_module("helper"),
    "`importlib`": lambda request, view: import_module("helper"),
    "importlib": importing_importlib,
    "uses `runpy`": lambda request, view: runpy.run_module("helper"),
    "uses `sys.modules`": lambda request, view: sys.modules[__name__].K,
}


@pytest.mark.parametrize("reason", OPAQUE)
def test_what_cannot_be_read_has_no_fingerprint(reason):
    with pytest.raises(LookupError, match=reason):
        fingerprint(OPAQUE[reason])


def test_an_open_file_has_no_fingerprint():
    with open(__file__) as file, pytest.raises(LookupError, match="TextIOWrapper"):
        fingerprint(holding(file))


def test_a_file_that_an_argument_names_counts(monkeypatch):
    for argument in ["weights", "--weights=weights"]:
        monkeypatch.setattr(sys, "argv", ["study.py", argument])
        digests = []
        for contents in "112":
            Path("weights").write_text(contents)
            digests.append(script_fingerprint())
        assert digests[0] == digests[1] != digests[2]


def test_the_arguments_of_a_notebooks_kernel_do_not_count(monkeypatch):
    def digest(*arguments):
        monkeypatch.setattr(sys, "argv", list(arguments))
        return script_fingerprint()

    assert digest("kernel_study.py", "1") != digest("kernel_study.py", "2")
    monkeypatch.setitem(sys.modules, "__main__", types.ModuleType("__main__"))
    assert digest("ipykernel_launcher.py", "-f", "1") == digest("ipykernel_launcher.py", "-f", "2")
    assert digest("-c", "1") != digest("-c", "2")


def test_a_loaded_module_may_be_half_edited_or_gone(monkeypatch):
    module, file = types.ModuleType("helper"), Path("helper.py").absolute()
    module.__file__ = str(file)
    monkeypatch.setitem(sys.modules, "helper", module)
    digests = {script_fingerprint()}
    for source in ["K = 1", "K = ("]:
        file.write_text(source)
        digests.add(script_fingerprint())
    file.unlink()
    assert len(digests) == 3 and script_fingerprint() in digests


def test_a_tensor_counts_by_its_values():
    torch = pytest.importorskip("torch")

    def network(seed):
        torch.manual_seed(seed)
        return torch.nn.Sequential(torch.nn.Linear(3, 2), torch.nn.ReLU())

    first, same, other = network(1), network(1), network(2)
    assert fingerprint(first) == fingerprint(same) != fingerprint(other)
