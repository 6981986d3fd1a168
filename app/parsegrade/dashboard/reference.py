"""An OpenAPI document, flattened for the page at /docs."""

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, TypeAlias

from markupsafe import Markup

Json: TypeAlias = dict[str, Any]

_BOUNDS = {
    "minimum": "at least",
    "exclusiveMinimum": "above",
    "maximum": "at most",
    "exclusiveMaximum": "below",
    "maxLength": "length at most",
    "default": "default",
}


@dataclass(frozen=True)
class Field:
    """A parameter of a route, or a property of an object."""

    name: str
    type: Markup
    required: bool
    notes: list[str]
    description: str


@dataclass(frozen=True)
class Body:
    media_type: str
    type: Markup
    fields: list[Field]
    example: str | None


@dataclass(frozen=True)
class Operation:
    method: str
    path: str
    description: str
    parameters: list[Field]
    request: list[Body]
    responses: list[tuple[str, str, list[Body]]]


def operations(document: Json) -> list[Operation]:
    return [
        Operation(
            method.upper(),
            path,
            operation.get("description", ""),
            [_parameter(parameter) for parameter in operation.get("parameters", [])],
            _bodies(operation.get("requestBody", {})),
            [
                (status, response["description"], _bodies(response))
                for status, response in sorted(operation["responses"].items())
            ],
        )
        for path, methods in document["paths"].items()
        for method, operation in methods.items()
    ]


def objects(document: Json) -> list[tuple[str, str, list[Field]]]:
    """Each named schema, with its description and properties."""
    in_place = {
        schema["title"]: schema
        for methods in document["paths"].values()
        for operation in methods.values()
        for message in (operation.get("requestBody", {}), *operation["responses"].values())
        for content in message.get("content", {}).values()
        if _is_named(schema := content.get("schema", {}))
    }
    return [
        (name, schema.get("description", ""), list(_properties(schema)))
        for name, schema in sorted((in_place | document["components"]["schemas"]).items())
    ]


def _is_named(schema: Json) -> bool:
    return "title" in schema and "properties" in schema


def _properties(schema: Json, path: str = "") -> Iterator[Field]:
    """An object's properties, and those of unnamed objects within it, as `sentences[].id`."""
    for key, value in schema.get("properties", {}).items():
        name = f"{path}.{key}".lstrip(".")
        yield _field(name, value, key in schema.get("required", ()))
        yield from _properties(value, name)
    for option in schema.get("anyOf", ()):
        yield from _properties(option, path)
    if "items" in schema:
        yield from _properties(schema["items"], f"{path}[]")


def _parameter(parameter: Json) -> Field:
    where = "" if parameter["in"] == "query" else f" ({parameter['in']})"
    schema = {"description": parameter.get("description", "")} | parameter["schema"]
    if "anyOf" in schema:  # a parameter is left out, never null
        schema["anyOf"] = [option for option in schema["anyOf"] if option != {"type": "null"}]
    return _field(parameter["name"] + where, schema, parameter.get("required", False))


def _field(name: str, schema: Json, required: bool) -> Field:
    notes = [
        f"{words} {_literal(option[key])}"
        for option in (schema, *schema.get("anyOf", ()))
        for key, words in _BOUNDS.items()
        if key in option
    ]
    return Field(name, _type(schema), required, notes, schema.get("description", ""))


def _bodies(message: Json) -> list[Body]:
    return [
        Body(media_type, _type(schema), list(_properties(schema)), _example(content))
        for media_type, content in message.get("content", {}).items()
        for schema in [content.get("schema", {"type": "string"})]
    ]


def _example(content: Json) -> str | None:
    example = content.get("example")
    return example if example is None or isinstance(example, str) else json.dumps(example, indent=2)


def _literal(value: object) -> str:
    return json.dumps(value).removesuffix(".0")


def _type(schema: Json) -> Markup:
    if "$ref" in schema or _is_named(schema):
        name = (schema.get("$ref") or schema["title"]).rpartition("/")[2]
        return Markup('<a href="#{0}">{0}</a>').format(name)
    if "anyOf" in schema:
        return Markup(" | ").join(map(_type, schema["anyOf"]))
    if "enum" in schema:
        return Markup(" | ").join(map(_literal, schema["enum"]))
    if "items" in schema:
        return Markup("list of ") + _type(schema["items"])
    if isinstance(values := schema.get("additionalProperties"), dict):
        return Markup("map of ") + _type(values)
    return Markup.escape(schema.get("format") or schema.get("type", "any"))
