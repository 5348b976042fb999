"""Each subcommand's flags."""

import argparse

from service.cli.parser import build_parser

# A flag's range is inside its type function, so it is found by trying these.
_PROBES = (0, 1, 2, 20, 65_535, 99_999, 300_000, 10**6, 2**53)


def describe_flags():
    parser = build_parser()
    (commands,) = (a for a in parser._actions if isinstance(a, argparse._SubParsersAction))
    parsers = {"floorline": parser, **commands.choices}
    return {name: _flags(own, commands) for name, own in parsers.items()}


def _flags(parser, commands):
    actions = [action for action in parser._actions if action is not commands]
    positional = [action for action in actions if not action.option_strings]
    flags = {f"argument {k + 1}": _flag(action) for k, action in enumerate(positional)}
    return flags | {name: _flag(action) for action in actions for name in action.option_strings}


def _flag(action):
    flag = {"values": 1 if action.nargs is None else action.nargs}
    if action.required:
        flag["required"] = True
    if action.choices:
        flag["choices"] = list(action.choices)
    if action.default is not None and action.default != argparse.SUPPRESS:
        flag["default"] = str(action.default)
    if refused := [probe for probe in _PROBES if _refuses(action, probe)]:
        flag["refuses"] = refused
    return flag


def _refuses(action, number):
    try:
        (action.type or str)(str(number))
    except (argparse.ArgumentTypeError, ValueError):
        return True
    return False
