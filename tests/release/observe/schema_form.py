"""JSON schemas without their prose, and with one spelling for each idea."""

_NOT_RULES = {"title", "description", "examples", "example", "discriminator", "deprecated"}


def plain(schema):
    form = {}
    for key, value in schema.items():
        if key in _NOT_RULES or (key == "default" and value is None):
            continue
        if key == "$ref":
            form[key] = value.rpartition("/")[2]
        elif key == "const":
            form["enum"] = [value]
        elif key in ("anyOf", "oneOf"):
            form["anyOf"] = [plain(inner) for inner in value]
        elif key == "properties":
            form[key] = {name: plain(inner) for name, inner in value.items()}
        elif key in ("items", "additionalProperties"):
            form |= {key: plain(value)} if isinstance(value, dict) else {}
        else:
            form[key] = value
    return form
