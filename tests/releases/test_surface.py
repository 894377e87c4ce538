"""Every name that a release made public is still there, and takes the same arguments. More may be added.

`surface.json` holds what the functions below returned in that release. It is a record, and is never edited.
"""

import inspect
import json
import pkgutil
from pathlib import Path

import pytest
import typer.main

import cgcore
import counterexamples
import theory_checks
from cglab.cli import app, run

RECORD = json.loads((Path(__file__).parent / "60768ba" / "surface.json").read_bytes())


def commands():
    return {
        name: {
            "arguments": [each.name for each in command.params if each.param_type_name == "argument"],
            "flags": {
                flag: "switch" if each.is_flag else "repeated" if each.multiple else "value"
                for each in command.params
                if each.param_type_name == "option"
                for flag in (*each.opts, *each.secondary_opts)
            },
            "required": [each.opts[0] for each in command.params if each.required],
        }
        for name, command in typer.main.get_command(app).commands.items()
    }


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    named = [each for each in parameters if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    return {
        "positional": [each.name for each in named if each.kind is not each.KEYWORD_ONLY],
        "keywords": [each.name for each in named if each.kind is not each.POSITIONAL_ONLY],
        "required": [each.name for each in named if each.default is each.empty],
        "any_keyword": any(each.kind is each.VAR_KEYWORD for each in parameters),
    }


def attributes(thing):
    """`dir` leaves out the properties of an enumeration, and a dataclass's fields that have no default."""
    names = {*dir(thing), *vars(thing), *getattr(thing, "__dataclass_fields__", ())}
    return sorted(name for name in names if not name.startswith("_"))


def returned_objects():
    """What a program gets from the public functions, and uses without importing its class."""
    problem, steps = cgcore.problems.get("mgh/extended-rosenbrock", n=2), []
    result = cgcore.minimize(problem.fun, problem.x0, jac=problem.jac, maxiter=1, trace="full", stop=steps.append)
    certificate = theory_checks.certify("PRP+", "strong-wolfe", sigma=0.1)
    example = counterexamples.get("dai-yuan-fr-ascent")
    return {
        "step of a run": steps[0],
        "trace": result.trace,
        "row of a trace": result.trace[0],
        "gradient check": cgcore.check_gradient(problem.fun, problem.x0, jac=problem.jac),
        "certificate": certificate,
        "witness of a certificate": certificate.witness,
        "run of a certificate": certificate.run,
        "counterexample": example,
        "finding": example.replay("DY"),
    }


def missing(old, new):
    return [name for name in old if name not in new]


@pytest.mark.parametrize("name", RECORD["commands"])
def test_a_command_takes_its_arguments_and_flags(name):
    old, new = RECORD["commands"][name], commands()[name]
    assert new["arguments"][: len(old["arguments"])] == old["arguments"]
    assert missing(old["flags"].items(), new["flags"].items()) == []
    assert missing(new["required"], old["required"]) == []


@pytest.mark.parametrize("what", RECORD["lists"])
def test_what_was_listed_is_listed_with_its_parameters(what, capsys):
    """The names of the claims are the IDs of the findings."""
    assert run(["list", what, "--json"]) == 0
    old = RECORD["lists"][what]
    new = {entry["name"]: entry.get("parameters", ()) for entry in json.loads(capsys.readouterr().out)}
    assert missing(old, new) == []
    assert [(name, parameter) for name in old for parameter in missing(old[name], new[name])] == []


@pytest.mark.parametrize("module", RECORD["exports"])
def test_a_package_exports_its_names(module):
    assert missing(RECORD["exports"][module], pkgutil.resolve_name(module).__all__) == []


@pytest.mark.parametrize("path", RECORD["attributes"])
def test_a_class_or_module_has_its_attributes(path):
    assert missing(RECORD["attributes"][path], attributes(pkgutil.resolve_name(path))) == []


@pytest.mark.parametrize("path", RECORD["signatures"])
def test_a_call_that_worked_still_fits(path):
    old, new = RECORD["signatures"][path], signature(pkgutil.resolve_name(path))
    assert new["positional"][: len(old["positional"])] == old["positional"]
    assert missing(old["keywords"], new["keywords"]) == []
    assert missing(new["required"], old["required"]) == []
    assert new["any_keyword"] or not old["any_keyword"]


@pytest.mark.parametrize("path", RECORD["members"])
def test_the_members_of_an_enumeration_keep_their_values(path):
    new = {member.name: member.value for member in pkgutil.resolve_name(path)}
    assert missing(RECORD["members"][path].items(), new.items()) == []


def test_returned_objects_have_their_attributes():
    new = returned_objects()
    lost = [(what, name) for what, old in RECORD["returned"].items() for name in missing(old, attributes(new[what]))]
    assert lost == []


def test_the_counterexamples_keep_their_names():
    assert missing(RECORD["counterexamples"], counterexamples.names()) == []
