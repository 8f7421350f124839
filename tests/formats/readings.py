"""The sheets under `tests/inputs`, and what two readings of one shift have in common."""

import shlex
from collections import Counter

import pytest

from rcsp_sat import InputError, read
from tests.support import ROOT

INPUTS = ROOT / "tests/inputs"


def essence(instance):
    """The ratios, and each plan's cars by their options and as fleet or not; no names."""
    cars = [Counter() for _ in instance.plans]
    for at, vehicle in enumerate(instance.types):
        for plan, count in zip(cars, instance.demand[:, at].tolist(), strict=True):
            plan[(*instance.needs[at].astype(int).tolist(), vehicle.is_fleet)] += count
    return [(it.p, it.q) for it in instance.options], cars


def refusal_of(path):
    with pytest.raises(InputError) as caught:
        read(path)
    assert str(caught.value).startswith(f"{path}: ")
    return str(caught.value)


def read_with(path, flags):
    """Read as the command line would with these `--column` and `--ratio` flags."""
    words, given = shlex.split(flags), {"--column": {}, "--ratio": {}}
    for flag, entry in zip(words[::2], words[1::2], strict=True):
        header, _, value = entry.rpartition("=")
        given[flag][header] = value
    return read(path, columns=given["--column"], ratios=given["--ratio"])
