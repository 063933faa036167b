"""YAML read with every scalar kept as typed (`007` and `NO` stay text), and every value's line."""

import logging
import re
from pathlib import Path
from typing import Any

import yaml

from dronesched_ros.formats.files import read_text
from dronesched_ros.formats.limits import MAX_DEPTH, MAX_YAML_VALUES
from dronesched_ros.formats.problems import Problems
from dronesched_ros.model.errors import InputError

_log = logging.getLogger(__name__)

KeyPath = tuple[str | int, ...]
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NAMING_KEYS = ("id", "type", "depot")  # an id may be spelled NULL


class YamlSource:
    """A YAML file's values as text, and the line of each."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[KeyPath, int] = {}
        self._problems = Problems()
        text = read_text(path)
        try:
            self._refuse_past_limits(text)
            root = yaml.compose(text, Loader=_Loader)
        except yaml.YAMLError as error:
            raise self._invalid(text, error) from None
        if root is None:
            raise InputError(f"{path}: is empty.")
        self.data: Any = self._plain(root, ())
        self._problems.raise_any()

    def where(self, keys: KeyPath) -> str:
        """The file, line and key of a value, or the line of the nearest thing that holds it."""
        holder = keys
        while holder and holder not in self._lines:
            holder = holder[:-1]
        line = f", line {self._lines[holder]}" if holder else ""
        name = ".".join(key for key in keys if isinstance(key, str))
        return f"{self.path}{line}" + (f", {name}" if name else "")

    def _refuse_past_limits(self, text: str) -> None:
        """Measure the document without building it: composing recurses in C, and aliases multiply."""
        sizes: dict[str | None, int] = {}  # by anchor
        begun: list[tuple[str | None, int]] = []  # each open collection's anchor, and the count before it
        count = 0
        for event in yaml.parse(text, Loader=_Loader):
            if isinstance(event, yaml.CollectionStartEvent):
                begun.append((event.anchor, count))
                sizes[event.anchor] = MAX_YAML_VALUES  # endless, if it holds itself
                count += 1
            elif isinstance(event, yaml.CollectionEndEvent):
                anchor, before = begun.pop()
                sizes[anchor] = count - before
            elif isinstance(event, yaml.ScalarEvent):
                sizes[event.anchor] = 1 + len(event.value) // 100  # long text is as costly to repeat
                count += sizes[event.anchor]
            elif isinstance(event, yaml.AliasEvent):
                count += sizes.get(event.anchor, 1)
            if len(begun) > MAX_DEPTH:
                raise InputError(f"{self._at(event)}: is nested more than {MAX_DEPTH} deep.")
            if count > MAX_YAML_VALUES:
                raise InputError(f"{self._at(event)}: expands past the limit of {MAX_YAML_VALUES:,} values.")

    def _plain(self, node: yaml.Node, keys: KeyPath) -> Any:
        if len(keys) > MAX_DEPTH:  # through aliases
            raise InputError(f"{self._at(node)}: is nested more than {MAX_DEPTH} deep.")
        self._lines.setdefault(keys, node.start_mark.line + 1)
        if not re.fullmatch(r"tag:yaml\.org,2002:[a-z]+", node.tag):
            self._problems.add(self._at(node), f'"{node.tag}" is read as a tag. Put the value in quotes.')
        if isinstance(node, yaml.SequenceNode):
            return [self._plain(item, (*keys, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, keys)
        is_name = bool(keys) and keys[-1] in _NAMING_KEYS and node.value not in ("", "~", "null")
        return None if node.tag.endswith(":null") and not is_name else node.value

    def _mapping(self, node: yaml.MappingNode, keys: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                self._problems.add(self._at(key), "a key must be plain text.")
                continue
            if key.value in own:
                self._problems.add(self._at(key), f'the key "{key.value}" is given twice.')
            self._lines[(*keys, key.value)] = key.start_mark.line + 1
            plain = self._plain(value, (*keys, key.value))
            if plain is None and not value.value:
                self._note_empty(key, in_braces=bool(node.flow_style))
            if key.value != "<<":
                own[key.value] = plain
                continue
            for parent in plain if isinstance(plain, list) else [plain]:
                if isinstance(parent, dict):
                    inherited.update({name: parent[name] for name in parent if name not in inherited})
                else:
                    self._problems.add(self._at(key), '"<<" merges only mappings.')
        return {key: value for key, value in (inherited | own).items() if value is not None}

    def _note_empty(self, key: yaml.ScalarNode, in_braces: bool) -> None:
        if not in_braces:  # such as a list whose entries are all commented out
            _log.warning("%s: %r has no value, so it counts as left out.", self._at(key), key.value)
        elif key.value[:1].isdigit():  # `{lat: 47,39}` is a lat of 47 and a key "39"
            self._problems.add(
                self._at(key), f'the comma before "{key.value}" ends the value. Write a decimal point.'
            )
        else:
            self._problems.add(self._at(key), f'"{key.value}" has no value. Write it like "key: value".')

    def _at(self, part: Any) -> str:
        return f"{self.path}, line {part.start_mark.line + 1}"

    def _invalid(self, text: str, error: yaml.YAMLError) -> InputError:
        if not isinstance(error, yaml.MarkedYAMLError) or error.problem_mark is None:
            odd = re.search(r"[\0-\x08\x0b-\x1f\x7f-\x84\x86-\x9f\ufffe\uffff]", text)
            line = f", line {text.count(chr(10), 0, odd.start()) + 1}" if odd else ""
            return InputError(f"{self.path}{line}: this is not valid YAML: {str(error).splitlines()[0]}.")
        number = error.problem_mark.line
        cause = f"{error.problem}" + (f", {error.context}" if error.context else "")
        if error.context_mark is not None and error.context_mark.line != number:
            cause += f" from line {error.context_mark.line + 1}"
        if any(re.match(r" *\t", line) for line in text.split("\n")[number : number + 1]):
            cause = "it is indented with a tab. Use spaces"
        return InputError(f"{self.path}, line {number + 1}: this is not valid YAML: {cause}.")
