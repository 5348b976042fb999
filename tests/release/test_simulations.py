from tests.release.observe.calls import fingerprint, through_library, through_service
from tests.release.releases import each_entry
from tests.release.values import changes


@each_entry("simulations")
def test_a_seed_gives_the_released_sample(release, name, entry):
    function, options = entry["call"]["function"], entry["call"]["options"]
    assert changes(entry["answer"], fingerprint(through_library(function, {}, options))) == []
    if function == "simulate":
        sent = {key: value for key, value in entry["answer"].items() if value is not None}
        assert changes(sent, fingerprint(through_service(function, {}, options)), "service") == []
