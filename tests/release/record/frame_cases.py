"""Calls of `import floorline`, on the bodies of the exchanges. A refusal's name says so."""

_FORMS = ("path", "text path", "polars", "lazy", "pandas", "arrow", "mapping", "series")
_GIVEN = {"radius": 8, "rate": 1}


def calls():
    for form in _FORMS:
        yield f"estimate from {form}", _call("estimate", "sample", form, **_GIVEN)
    yield "nothing given", _call("estimate", "sample", "pandas", x="x", y="y")
    yield "points", _call("estimate", "points", "polars", model="points")
    yield "groups", _call("estimate", "groups", "pandas", group_by="link", **_GIVEN)
    yield "quantile", _call("estimate", "sample", "path", quantile=0.1, breaks=[0.5])
    frontier = {"x": ["a", "b"], "y": "y", "side": "upper", "method": "convex", "fitted": True}
    yield "frontier", _call("estimate", "firms", "pandas", **frontier)
    yield "order book", _call("order_book", "quotes", "list of paths", window="1min")
    yield "price", _call("price", "quotes", "pandas", every=10)
    yield "refused option", _call("estimate", "sample", "path", beta=2)
    yield "refused column", _call("estimate", "sample", "polars", y="absent")
    yield "refused without every", _call("price", "quotes", "path")


def _call(function, body, form, **options):
    return {"function": function, "body": body, "form": form, "options": options}
