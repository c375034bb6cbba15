import numpy as np
import pytest

import feature_tracker as ft
from feature_tracker.runtime.methods import METHODS
from feature_tracker.runtime.settings import KINDS, Settings
from feature_tracker.trackers.objects.parameters import DetectorParameters


@pytest.mark.parametrize(
    ("method", "values", "message"),
    [
        ("imm_vj", {}, "did you mean 'imm_jv'"),
        ("imm_jv", {"max_track": 5}, "did you mean 'max_tracks'"),
        ("imm_jv", {"preset": "papr"}, "did you mean 'paper'"),
        ("imm_jv", {"max_tracks": 0}, "from 1 to 20000, not 0"),
        ("imm_jv", {"max_tracks": 2.5}, "whole number"),
        ("imm_jv", {"max_tracks": True}, "whole number"),
        ("imm_jv", {"max_tracks": 10**400}, "whole number"),
        ("imm_jv", {"min_distance": float("nan")}, "not nan"),
        ("imm_jv", {"replenish": "maybe"}, "true or false"),
        ("imm_jv", {"association": "hungarian"}, "jv, nearest"),
        ("imm_jv", {"mask": "nowhere.png"}, "cannot read the mask"),
    ],
)
def test_bad_parameters_say_what_would_be_right(method, values, message):
    with pytest.raises(ft.ParameterError, match=message):
        ft.create(method, **values)


def test_values_are_converted_to_the_declared_type():
    values = ft.create("imm_jv", min_distance=30, max_tracks=np.int32(7), replenish="No").parameters
    assert (repr(values.min_distance), repr(values.max_tracks), values.replenish) == (
        "30.0",
        "7",
        False,
    )


def test_a_parameter_overrides_the_preset():
    values = ft.create("imm_jv", preset="paper", gate=5).parameters
    assert (values.gate, values.process_noise_slow, values.process_noise_fast) == (5, 3500, 27000)


@pytest.mark.parametrize("name", METHODS)
def test_every_number_has_a_range_and_no_name_clashes_with_the_nodes(name):
    settings = Settings.resolve(KINDS[METHODS[name].kind], {"method": name, "preset": "paper"})
    declarations = settings.tracker.declarations()
    # A method that is a group of objects by itself takes the group's parameters as its own.
    shared = [*DetectorParameters.declarations(), "max_objects"] * (
        settings.method == "multi_object"
    )
    assert declarations.keys() & settings.stream.declarations().keys() == set(shared)
    for item in declarations.values():
        assert item.help
        assert (item.range is None) == isinstance(item.default, bool | str)
