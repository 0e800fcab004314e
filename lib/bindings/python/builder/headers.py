"""Reads the declarations and comments of the public headers.

It knows the small part of C that they use, and stops at anything else. Names lose their `ltea_`.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

BINDING = Path(__file__).resolve().parents[1]
PUBLIC = BINDING.parents[2] / "include/lteaphy"

COMMENT = r"/\*\*(?:(?!\*/).)*\*/"
TOP_LEVEL = re.compile(
    rf"(?P<comment>{COMMENT})"
    r"|^#define LTEA_(?P<macro>\w+) (?P<number>\d+)$"
    r"|^typedef struct ltea_(?P<handle>\w+) ltea_\w+;"
    r"|^typedef struct ltea_(?P<struct>\w+) \{(?P<fields>.*?)^\}"
    r"|^(?:typedef enum ltea_(?P<enum>\w+)|enum) \{(?P<values>.*?)^\}"
    r"|^LTEA_API\s+(?P<function>[^(;]+)\((?P<parameters>[^)]*)\);"
    r"|^(?P<unknown>typedef|LTEA_API)",
    re.DOTALL | re.MULTILINE)
DECLARATION = re.compile(
    r"(?P<const>const )?(?:struct )?(?:ltea_)?(?P<type>\w+) (?P<stars>(?:\*(?:const )?)*)"
    r"(?:ltea_)?(?P<name>\w+)(?P<bounds>(?:\[\w+\])*)")


@dataclass
class Variable:
    """A field, a parameter, or a function's name with its return type."""

    name: str
    type: str
    const: bool
    pointers: int
    bounds: list[str]
    doc: str = ""


@dataclass
class Function:
    name: str
    returns: Variable
    parameters: list[Variable]
    doc: str


@dataclass
class Struct:
    doc: str
    fields: list[Variable]


@dataclass
class Enum:
    doc: str
    values: dict[str, int]
    docs: dict[str, str]


@dataclass
class Api:
    constants: dict[str, int] = field(default_factory=dict)
    enums: dict[str, Enum] = field(default_factory=dict)
    structs: dict[str, Struct] = field(default_factory=dict)
    handles: dict[str, str] = field(default_factory=dict)
    functions: dict[str, Function] = field(default_factory=dict)

    def number(self, text: str) -> int:
        """Evaluates a number, a constant's name, or one shifted by another."""
        if "<<" in text:
            value, shift = text.split("<<")
            return self.number(value.strip()) << self.number(shift.strip())
        return self.constants[text[5:]] if text.startswith("LTEA_") else int(text, 0)


def prose(comment: str) -> str:
    text = re.sub(r"(?m)^ *\* ?", "", comment[3:-2].removeprefix("<"))
    return re.sub(r"(?s)@code.*?@endcode", "", text).strip()


def variable(text: str, doc: str = "") -> Variable:
    match = DECLARATION.fullmatch(" ".join(text.split()))
    if match is None:
        raise ValueError(f"cannot read the declaration {text!r}")
    return Variable(match["name"], match["type"], bool(match["const"]), match["stars"].count("*"),
                    re.findall(r"\w+", match["bounds"]), doc)


def members(body: str) -> list[tuple[str, str]]:
    """Splits the body of a struct or an enum into its members, each with its comment."""
    found: list[tuple[str, str]] = []
    before = ""
    for token in re.findall(r"/\*(?:(?!\*/).)*\*/|[^\s;,/][^;,/]*", body, re.DOTALL):
        if token.startswith("/**<"):
            found[-1] = (found[-1][0], prose(token))
        elif token.startswith("/*"):
            before = prose(token)
        else:
            found.append((token.strip(), before))
            before = ""
    return found


def function(match: re.Match[str], doc: str, group: str) -> Function:
    text, *tagged = re.split(r"(?m)^@(?=param|return)", doc)
    docs = {words[1]: " ".join(words[2:]) for words in map(str.split, tagged)}
    parameters = [variable(p) for p in match["parameters"].split(",") if p != "void"]
    for parameter in parameters:
        parameter.doc = docs.get(parameter.name, "")
    returns = variable(match["function"])
    return Function(returns.name, returns, parameters, f"{text.strip()}\n\n{group}".strip())


def read_header(path: Path, api: Api) -> None:
    doc = group = ""
    for match in TOP_LEVEL.finditer(path.read_text("utf-8")):
        if match["comment"]:
            doc = prose(match["comment"])
            if doc.startswith(("@name", "@}")):  # What a group's comment says holds for each call.
                group = doc.partition("\n")[2].replace("@{", "").strip()
        elif match["macro"]:
            api.constants[match["macro"]] = int(match["number"])
        elif match["handle"]:
            api.handles[match["handle"]] = doc
        elif match["struct"]:
            fields = [variable(*member) for member in members(match["fields"])]
            api.structs[match["struct"]] = Struct(doc, fields)
        elif match["values"]:
            enum = Enum(doc, {}, {})
            for text, comment in members(match["values"]):
                name, value = map(str.strip, text.removeprefix("LTEA_").split("="))
                enum.values[name], enum.docs[name] = api.number(value), comment
                if not match["enum"]:
                    api.constants[name] = enum.values[name]
            if match["enum"]:
                api.enums[match["enum"]] = enum
        elif match["function"]:
            declared = function(match, doc, group)
            api.functions[declared.name] = declared
        else:
            raise ValueError(f"{path}: cannot read {match.string[match.start():][:80]!r}")


def read(paths: Iterable[Path]) -> Api:
    """Reads headers, each after those that it includes."""
    api = Api()
    seen: set[Path] = set()

    def visit(path: Path) -> None:
        if path not in seen:
            seen.add(path)
            for name in re.findall(r"#include <lteaphy/(\S+)>", path.read_text("utf-8")):
                visit(PUBLIC / name)
            read_header(path, api)

    for path in paths:
        visit(path)
    return api
