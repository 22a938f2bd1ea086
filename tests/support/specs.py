"""Checks JSON against a vendor's OpenAPI 3.0 description."""

import json
from functools import cache

import jsonschema


def violations(spec_file, route, status, content, method="get"):
    """What is wrong with `content` as the answer at `route`, as messages."""
    spec = _read(spec_file)
    response = spec["paths"][route][method]["responses"][str(status)]
    if "$ref" in response:
        response = spec["components"]["responses"][response["$ref"].rpartition("/")[2]]
    schema = response["content"]["application/json"]["schema"]
    validator = jsonschema.Draft4Validator(schema | {"components": spec["components"]})
    return [f"{error.json_path}: {error.message}" for error in validator.iter_errors(content)]


def parameters(spec_file, route):
    """The names of the parameters of GET `route`."""
    spec = _read(spec_file)
    shared = spec["components"].get("parameters", {})
    listed = spec["paths"][route]["get"]["parameters"]
    return {
        entry.get("name") or shared[entry["$ref"].rpartition("/")[2]]["name"] for entry in listed
    }


@cache
def _read(spec_file):
    return json.loads(spec_file.read_bytes(), object_hook=_with_null)


def _with_null(node):
    """OpenAPI's `nullable`, in the terms of JSON Schema."""
    if node.get("nullable") is True:
        return {"anyOf": [{"type": "null"}, node | {"nullable": False}]}
    return node
