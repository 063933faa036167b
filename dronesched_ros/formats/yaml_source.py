"""YAML read with every scalar kept as typed (`007` and `NO` stay text), and every value's line."""

from pathlib import Path
from typing import Any

import yaml

from dronesched_ros.formats.files import read_text
from dronesched_ros.model.errors import InputError, require

MAX_VALUES = 2_000_000  # after aliases are expanded
MAX_DEPTH = 20

KeyPath = tuple[str | int, ...]
_Loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class YamlSource:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._lines: dict[KeyPath, int] = {}
        self._values = 0
        text = read_text(path)
        try:
            self._refuse_deep_nesting(text)
            root = yaml.compose(text, Loader=_Loader)
        except yaml.MarkedYAMLError as error:
            line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
            raise InputError(f"{path}{line}: this is not valid YAML: {error.problem}.") from None
        except yaml.YAMLError as error:
            raise InputError(f"{path}: this is not valid YAML: {str(error).splitlines()[0]}.") from None
        self.data: Any = None if root is None else self._plain(root, ())

    def where(self, keys: KeyPath) -> str:
        """The file, line and key of a value, or the line of the nearest thing that holds it."""
        holder = keys
        while holder and holder not in self._lines:
            holder = holder[:-1]
        line = f", line {self._lines[holder]}" if holder else ""
        name = ".".join(key for key in keys if isinstance(key, str))
        return f"{self.path}{line}" + (f", {name}" if name else "")

    def _refuse_deep_nesting(self, text: str) -> None:
        """Composing recurses in C, where enough nesting ends the process."""
        depth = 0
        for event in yaml.parse(text, Loader=_Loader):
            depth += isinstance(event, yaml.CollectionStartEvent) - isinstance(event, yaml.CollectionEndEvent)
            if depth > MAX_DEPTH:
                raise InputError(f"{self.path}: is nested more than {MAX_DEPTH} deep.")

    def _plain(self, node: yaml.Node, keys: KeyPath) -> Any:
        self._values += 1
        if self._values > MAX_VALUES or len(keys) > MAX_DEPTH:
            raise InputError(f"{self.path}: expands past {MAX_VALUES:,} values or {MAX_DEPTH} levels.")
        self._lines.setdefault(keys, node.start_mark.line + 1)
        if isinstance(node, yaml.SequenceNode):
            return [self._plain(item, (*keys, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, keys)
        return None if node.tag.endswith(":null") else node.value

    def _mapping(self, node: yaml.MappingNode, keys: KeyPath) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for key, value in node.value:
            line = key.start_mark.line + 1
            if not isinstance(key, yaml.ScalarNode):
                raise InputError(f"{self.path}, line {line}: a key must be plain text.")
            if key.value in own:
                raise InputError(f'{self.path}, line {line}: the key "{key.value}" is given twice.')
            self._lines[(*keys, key.value)] = line
            plain = self._plain(value, (*keys, key.value))
            if key.value != "<<":
                own[key.value] = plain
                continue
            for parent in plain if isinstance(plain, list) else [plain]:
                require(isinstance(parent, dict), f'{self.path}, line {line}: "<<" merges only mappings.')
                inherited = parent | inherited
        return {key: value for key, value in (inherited | own).items() if value is not None}
