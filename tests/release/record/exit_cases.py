"""A way to each exit code."""

_ROWS = "".join(f"a,{k},{k * 37 % 41 / 10}\n" for k in range(40))

CASES = {
    "done": {"command": "plan --radius 2 --n 100"},
    "version": {"command": "--version"},
    "internal error": {"command": "estimate -", "stdin": "RuntimeError"},
    "unknown flag": {"command": "plan --no-such-flag"},
    "option out of range": {"command": "plan --radius -1 --n 100"},
    "ambiguous dates": {
        "command": "estimate data.csv",
        "data": "x,y\n01/02/2024,1\n02/03/2024,2\n03/04/2024,4\n",
    },
    "text for a number": {"command": "estimate data.csv", "data": "x,y\n1,2\n2,oops\n3,4\n"},
    "y does not vary": {"command": "estimate data.csv", "data": "y\n" + "1\n" * 30},
    "missing file": {"command": "estimate absent.csv"},
    "one group fails": {
        "command": "estimate data.csv --group-by link --radius 1",
        "data": "link,x,y\n" + _ROWS + "b,1,1\nb,2,1\n",
    },
    "interrupted": {"command": "estimate -", "stdin": "KeyboardInterrupt"},
}
