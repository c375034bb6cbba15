import pytest

from feature_tracker import _native


@pytest.fixture(autouse=True, params=_native.instruction_sets())
def instruction_set(request):
    _native.use_instruction_set(request.param)
    yield
    _native.use_instruction_set(_native.instruction_sets()[-1])
