"""The names that the public modules promise. A name may be added, but never removed."""

import importlib

import pytest

PROMISED = {
    "slp_sim": """
        DECLINE Answer Comparison Function ImpossibleAnswer Network Note Record Request
        ScenarioWarning Simulation View __version__ check compare decisions explain find links
        pools run timeseries
    """,
    "slp_sim.gym": "AdmissionEnv AdmissionVectorEnv agent_policy",
    "slp_sim.sb3": "AdmissionVecEnv",
}
# Programs written before `__all__` became the promise may import these too.
LEGACY = {
    "slp_sim.gym": """
        Answer DECLINE Decides Flags Floats Overrides Reply Request ScenarioLike ScenarioWarning
        View remark resolve source_of whole_number
    """,
    "slp_sim.sb3": "AdmissionVectorEnv Floats ScenarioLike",
}


@pytest.fixture(params=PROMISED)
def module(request):
    if request.param == "slp_sim.sb3":
        pytest.importorskip("stable_baselines3")
    return importlib.import_module(request.param)


def test_all_lists_exactly_the_promised_names(module):
    assert sorted(module.__all__) == sorted(PROMISED[module.__name__].split())


def test_every_promised_and_legacy_name_exists(module):
    names = PROMISED[module.__name__].split() + LEGACY.get(module.__name__, "").split()
    assert [name for name in names if not hasattr(module, name)] == []
