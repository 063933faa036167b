import pytest

from dronesched_ros.formats.yaml_source import YamlSource
from dronesched_ros.model.errors import InputError


def load(tmp_path, text, encoding="utf-8"):
    (tmp_path / "s.yaml").write_bytes(text.encode(encoding))
    return YamlSource(tmp_path / "s.yaml")


@pytest.mark.parametrize("name", ["007", "NO", "1e3", "1.10", "0x1F", "12:30", "2025-06-30", "NULL", "on"])
def test_an_id_stays_as_typed(tmp_path, name):
    assert load(tmp_path, f"orders:\n  - id: {name}").data == {"orders": [{"id": name}]}


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_windows_text_keeps_its_lines(tmp_path, encoding):
    source = load(tmp_path, "a: 1\r\nb:\r\n\xa0\xa0- c:\xa0Zürich\r\n", encoding)
    assert source.data == {"a": "1", "b": [{"c": "Zürich"}]}
    assert source.where(("b", 0, "c")).endswith("s.yaml, line 3, b.c")


def test_own_keys_outrank_merged_ones_and_earlier_merges_later_ones(tmp_path):
    text = "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {x: 3, <<: [*a, *b]}"
    assert load(tmp_path, text).data["c"] == {"x": "3", "y": "1", "z": "2"}


def test_a_key_without_a_value_is_left_out_aloud(tmp_path, caplog):
    assert load(tmp_path, "a: null\nreserve:\nb: 1").data == {"b": "1"}
    (warning,) = caplog.messages
    assert "line 2: 'reserve' has no value" in warning


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a: 1\nb: {lat: 47,39}", 'line 2: the comma before "39" ends the value'),
        ("a: {reserve:20 %}", 'line 1: "reserve:20 %" has no value'),
        ("a: 1\nb: 2\na: 3\nb: 4", 'line 3: the key "a" is given twice.\n.*line 4: the key "b"'),
        ("a:\n\tb: 1", "line 2: .* a tab"),
        ("a: [1\nb: 2", "line 2: .* from line 1"),
        ("a: 1\n---\na: 2", "line 2: .* single document"),
        ("a: 1\nb: \x07", "line 2: .* not valid YAML"),
        ("a: !urgent 7", "line 1: .* a tag"),
        ("a: !!python/name:os.getcwd x", "line 1: .* a tag"),
        ("[a]: 1", "line 1: a key must be plain text"),
        ("<<: 1", "merges only mappings"),
        ("# nothing\n", "is empty"),
    ],
)
def test_faults_are_named_with_their_line(tmp_path, text, cause):
    with pytest.raises(InputError, match=f"s.yaml.*{cause}"):
        load(tmp_path, text)
