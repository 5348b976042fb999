"""JSON that is short and reads well in a diff."""

import json

_WIDTH = 200


def rounded(value):
    """Twelve digits: well inside the tests' tolerance, and above most rounding error."""
    return json.loads(json.dumps(value), parse_float=lambda text: float(f"{float(text):.12g}"))


def laid_out(value, depth=0):
    line = json.dumps(value)
    if not isinstance(value, dict) or len(line) <= _WIDTH:
        return line
    indent = " " * depth
    items = [f"{indent} {json.dumps(k)}: {laid_out(v, depth + 1)}" for k, v in value.items()]
    return "{\n" + ",\n".join(items) + f"\n{indent}}}"
