import json
import pickle
from dataclasses import asdict, replace

from estimators.results import Caveat
from floorline.output.render import to_json
from floorline.output.text import warning_lines

MENDED = Caveat("rate_rejected", "Seen.", "warning", {"rate": None})


def test_a_caveat_is_made_hashed_and_pickled_as_released():
    plain = Caveat("code", "Seen.")
    assert plain == Caveat(code="code", message="Seen.") != replace(plain, severity="note")
    assert len({plain, MENDED, pickle.loads(pickle.dumps(MENDED))}) == 2
    released = (
        b"ccopy_reg\n_reconstructor\n(cestimators.results\nCaveat\nc__builtin__\nobject\nNtR"
        b"(dVcode\nVcode\nsVmessage\nVSeen.\nsb."
    )
    assert pickle.loads(released) == plain


def test_json_always_has_the_severity_and_the_remedy():
    plain = {"code": "code", "message": "Seen.", "severity": "warning", "remedy": None}
    assert json.loads(to_json(Caveat("code", "Seen."))) == plain
    assert json.loads(to_json(MENDED)) == asdict(MENDED)


def test_notes_are_folded_into_one_line_and_warnings_are_not():
    notes = [Caveat(code, "Handled.", "note") for code in ("one", "two", "one")]
    assert list(warning_lines([MENDED, *notes])) == [
        "notes, in full with --json or to_dict(): one (2 times), two",
        "warning rate_rejected: Seen.",
    ]
