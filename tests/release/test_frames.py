from tests.release.observe.frames import describe_package, outline
from tests.release.releases import each_entry, recorded
from tests.release.values import changes


@each_entry("frames", "names")
def test_a_name_keeps_its_parameters_and_options(release, name, entry):
    assert changes(entry, describe_package()[name], name) == []


@each_entry("frames", "cases")
def test_a_result_keeps_its_fields_and_columns(tmp_path, release, name, entry):
    today = outline(entry["call"], recorded(release, "exchanges")["bodies"], tmp_path)
    assert changes(entry["outline"], today) == []
