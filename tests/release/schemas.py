"""Comparing a recorded JSON schema with today's, by structure: a definition may change its name."""

import math
from dataclasses import dataclass

_LIMITS = (
    # The sign that makes a greater number a tighter limit, the closed form and the open one.
    (1, "minimum", "exclusiveMinimum"),
    (-1, "maximum", "exclusiveMaximum"),
    (1, "minItems", None),
    (-1, "maxItems", None),
    (1, "minLength", None),
    (-1, "maxLength", None),
)


@dataclass(frozen=True)
class Comparison:
    old_definitions: dict
    new_definitions: dict
    is_input: bool
    """An input may not ask for more than it did, and an output may not promise less."""

    def breaks(self, old, new, place):
        olds, news = _forms(old, self.old_definitions), _forms(new, self.new_definitions)
        found = []
        for form in olds:
            attempts = [self._form_breaks(form, n, place) for n in news if self._fits(form, n)]
            found += min(attempts, key=len, default=[f"{place} is no longer {form.get('type')}"])
        if not self.is_input and _has_null(news) and not _has_null(olds):
            found.append(f"{place} may now be null")
        if old.get("default") is not None and old["default"] != new.get("default"):
            found.append(f"{place} had the default {old['default']}, not {new.get('default')}")
        return found

    def _fits(self, old, new):
        kinds = old.get("type"), new.get("type")
        return kinds[0] == kinds[1] or (self.is_input and kinds == ("integer", "number"))

    def _form_breaks(self, old, new, place):
        found = self._field_breaks(old, new, place)
        if "enum" in old and "enum" in new:
            found += [
                f"{place} lost {value!r}" for value in old["enum"] if value not in new["enum"]
            ]
        if self.is_input:
            found += _narrowings(old, new, place)
        for inner in ("items", "additionalProperties"):
            if inner in old:
                found += self.breaks(old[inner], new.get(inner, {}), f"{place}[]")
        return found

    def _field_breaks(self, old, new, place):
        found, fields = [], new.get("properties", {})
        for name, field in old.get("properties", {}).items():
            own = f"{place}.{name}"
            found += self.breaks(field, fields[name], own) if name in fields else [f"{own} is gone"]
        was, now = set(old.get("required", ())), set(new.get("required", ()))
        if self.is_input:
            return found + [f"{place}.{name} is now required" for name in sorted(now - was)]
        optional = sorted((was - now) & set(fields))
        return found + [f"{place}.{name} may now be left out" for name in optional]


def _forms(schema, definitions):
    """The alternatives that a schema allows."""
    if "$ref" in schema:
        return _forms(definitions[schema["$ref"]], definitions)
    if "anyOf" in schema:
        return [form for inner in schema["anyOf"] for form in _forms(inner, definitions)]
    if isinstance(schema.get("type"), list):
        return [schema | {"type": kind} for kind in schema["type"]]
    return [schema]


def _has_null(forms):
    return any(form.get("type") == "null" for form in forms)


def _narrowings(old, new, place):
    found = [
        f"{place} has a tighter {limit[1]}"
        for limit in _LIMITS
        if _tightness(new, *limit) > _tightness(old, *limit)
    ]
    if "enum" in new and "enum" not in old:
        found.append(f"{place} now takes only {new['enum']}")
    for rule in ("pattern", "multipleOf"):
        if rule in new and new[rule] != old.get(rule):
            found.append(f"{place} has a new {rule}")
    return found


def _tightness(schema, sign, closed, strict):
    limits = [(sign * schema[key], key == strict) for key in (closed, strict) if key in schema]
    return max(limits, default=(-math.inf, False))
