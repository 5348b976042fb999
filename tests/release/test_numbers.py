from tests.release.observe.calls import through_command, through_library, through_service
from tests.release.releases import each_entry, recorded
from tests.release.values import changes


@each_entry("numbers", "cases")
def test_given_parameters_give_the_released_numbers(tmp_path, capsys, release, name, entry):
    call, answer = entry["call"], entry["answer"]
    data = recorded(release, "numbers")["samples"][call["sample"]]
    arguments = call["function"], data, call["options"]
    assert changes(answer, through_library(*arguments), "library") == []
    assert changes(answer, through_service(*arguments), "service") == []
    assert changes(answer, through_command(*arguments, tmp_path, capsys), "command") == []
