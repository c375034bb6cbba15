"""A program that was written against a release keeps working. The records in v*/ never change."""

import pytest

import feature_tracker as ft

from support import interface
from support.interface import assert_takes_the_same_calls, released


def cases(section):
    pairs = released(section)
    return pytest.mark.parametrize(("name", "was"), pairs, ids=[name for name, _ in pairs])


@cases("exports")
def test_exported_names(name, was):
    now = interface.exported(name)
    assert name in ft.__all__
    assert_takes_the_same_calls(now.get("arguments", []), was.get("arguments", []))
    for part in ("bases", "members"):
        assert set(was.get(part, ())) <= set(now.get(part, ()))


@cases("calls")
def test_a_trackers_calls(name, was):
    now = interface.calls(name)
    for call, arguments in was.items():
        assert_takes_the_same_calls(now[call], arguments)


@cases("parameters")
def test_parameters_take_the_values_that_they_took(name, was):
    declared = interface.declarations(name)
    for parameter, entry in was.items():
        for value in (entry["default"], *entry["also"]):
            taken = declared[parameter].checked(parameter, value)
            assert (taken, type(taken)) == (value, type(value))
        assert declared[parameter].live >= entry["live"], parameter


@cases("flags")
def test_flags(name, was):
    assert was.items() <= interface.flags(name).items()


@cases("launch_arguments")
def test_launch_arguments(name, was):
    now = interface.launch_arguments(name)
    assert was.items() <= now.items()
    assert all(now[new] is not None for new in now.keys() - was.keys())


@cases("interfaces")
def test_messages_and_services_keep_their_fields_and_constants(name, was):
    assert interface.interface_lines(name) == was["lines"]
