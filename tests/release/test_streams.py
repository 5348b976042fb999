from tests.release.observe.streams import converse, pipe
from tests.release.releases import each_entry
from tests.release.values import changes


@each_entry("streams", "conversations")
def test_each_message_gets_the_reply_that_it_did(release, name, entry):
    assert changes(entry["outline"], converse(entry)) == []


@each_entry("streams", "pipes")
def test_the_live_pipe_prints_what_it_did(release, name, entry):
    assert changes(entry["outline"], pipe(entry)) == []
