"""Turns the types and signatures of rustdoc's JSON back into Rust that another crate can compile."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Self

Json = Any

# rustdoc knows a dependency's item only by the private module that defines it. Most are exported
# at their crate's root, and these beginnings of paths are exported elsewhere.
EXPORTED_AT = {
    "clap_builder": "clap",
    "http": "poem::http",
    "nix": "nix::sys::signal",
    "opentelemetry::trace": "opentelemetry::trace",
    "opentelemetry::trace_context": "opentelemetry::trace",
    "opentelemetry_sdk::error": "opentelemetry_sdk::error",
    "poem::error::ResponseError": "poem::error",
    "poem_openapi::payload": "poem_openapi::payload",
    "poem_openapi::types": "poem_openapi::types",
    "redis::aio": "redis::aio",
    "reqwest::dns": "reqwest::dns",
    "sea_orm::entity::prelude": "sea_orm::prelude",
    "sea_query": "sea_orm::sea_query",
    "sea_query::value::postgres_array": "sea_orm::sea_query::postgres_array",
    "serde_core": "serde",
    "serde_core::de": "serde::de",
    "serde_json::raw": "serde_json::value",
    "sqlx_postgres": "sea_orm::sqlx::postgres",
    "strum::IntoEnumIterator": "sea_orm::strum",
    "tokio::time": "tokio::time",
    "tokio_util::sync": "tokio_util::sync",
    "tracing_core": "tracing",
}


def tagged(value: Json) -> tuple[str, Json]:
    """The variant and the content of one of rustdoc's enums."""
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def type_ids(value: Json) -> Iterator[int]:
    """Every named type that occurs in a part of a document."""
    if isinstance(value, dict):
        if "resolved_path" in value:
            yield value["resolved_path"]["id"]
        value = list(value.values())
    if isinstance(value, list | tuple):
        for part in value:
            yield from type_ids(part)


class Names:
    """Public paths, by the paths at which their items are defined."""

    def __init__(self, exports: Iterable[tuple[tuple[str, ...], str]]) -> None:
        self.ours = dict(sorted(exports, key=lambda export: -export[1].count("::")))

    def is_private(self, origin: tuple[str, ...]) -> bool:
        """Whether one of our crates defines the item, and gives callers no name for it."""
        is_ours = any(origin[0] == known[0] for known in self.ours)
        return is_ours and origin not in self.ours

    def public(self, origin: tuple[str, ...]) -> str:
        if origin in self.ours:
            return self.ours[origin]
        if origin[0] in ("core", "alloc", "std"):
            return f"std::{origin[1]}::{origin[-1]}"
        for length in range(len(origin), 0, -1):
            if module := EXPORTED_AT.get("::".join(origin[:length])):
                return f"{module}::{origin[-1]}"
        return f"{origin[0]}::{origin[-1]}"


def listed(parts: Iterable[str], before: str, after: str = "") -> str:
    text = ", ".join(parts)
    return f"{before}{text}{after}" if text else ""


@dataclass(frozen=True)
class Syntax:
    name: Callable[[int], str]
    owner: str = "Self"

    def within(self, owner: str) -> Self:
        """The same, with `Self` standing for `owner`."""
        return replace(self, owner=owner)

    def type(self, type_: Json) -> str:
        kind, inner = tagged(type_)
        match kind:
            case "resolved_path":
                return self.path(inner)
            case "generic" | "primitive":
                return str({"Self": self.owner, "never": "!"}.get(inner, inner))
            case "borrowed_ref":
                mutable = "mut " if inner["is_mutable"] else ""
                return f"&{inner['lifetime'] or chr(39) + '_'} {mutable}{self.type(inner['type'])}"
            case "tuple":
                return f"({''.join(self.type(part) + ',' for part in inner)})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                bounds = [self.path(bound["trait"]) for bound in inner["traits"]]
                return f"(dyn {' + '.join(filter(None, [*bounds, inner['lifetime']]))})"
            case "function_pointer":
                inputs = ", ".join(self.type(t) for _, t in inner["sig"]["inputs"])
                return f"fn({inputs}) -> {self.output(inner['sig'])}"
            case "qualified_path":
                is_spelled = inner["trait"] and inner["trait"]["path"]
                trait = f" as {self.path(inner['trait'])}" if is_spelled else ""
                return f"<{self.type(inner['self_type'])}{trait}>::{inner['name']}"
        raise NotImplementedError(f"a type that is a {kind}")

    def output(self, signature: Json) -> str:
        return self.type(signature["output"]) if signature["output"] else "()"

    def path(self, path: Json) -> str:
        name = self.name(path["id"])
        kind, inner = tagged(path["args"] or "none")
        if kind == "parenthesized":
            inputs = ", ".join(map(self.type, inner["inputs"]))
            return f"{name}({inputs}) -> {self.output(inner)}"
        if kind != "angle_bracketed":
            return name
        arguments = [
            self.type(given)
            if sort == "type"
            else given["expr"]
            if sort == "const"
            else given
            for sort, given in map(tagged, inner["args"])
        ]
        for constraint in inner["constraints"]:
            equal = self.type(constraint["binding"]["equality"]["type"])
            arguments.append(f"{constraint['name']} = {equal}")
        return name + listed(arguments, "<", ">")

    def bounds(self, bounds: Json) -> str:
        def bound(kind: str, inner: Json) -> str:
            if kind == "outlives":
                return str(inner)
            if kind == "use":
                return f"use<{', '.join(tagged(captured)[1] for captured in inner)}>"
            maybe = "?" if inner["modifier"] == "maybe" else ""
            binder = listed((p["name"] for p in inner["generic_params"]), "for<", "> ")
            return binder + maybe + self.path(inner["trait"])

        return " + ".join(bound(*tagged(each)) for each in bounds)

    @staticmethod
    def parameters(generics: Json) -> Iterator[tuple[str, str, Json]]:
        """Name, kind and details of each parameter that a caller can name."""
        for parameter in generics["params"] if generics else []:
            kind, inner = tagged(parameter["kind"])
            if not inner.get("is_synthetic"):
                yield parameter["name"], kind, inner

    def arguments(self, generics: Json) -> str:
        return listed((name for name, _, _ in self.parameters(generics)), "<", ">")

    def declare(self, scopes: list[Json], extra: str = "") -> tuple[str, str]:
        """The parameter list and the `where` clause that join these generics."""
        declared, clauses = [extra] if extra else [], []
        for generics in filter(None, scopes):
            for name, kind, inner in self.parameters(generics):
                if kind == "const":
                    declared.append(f"const {name}: {self.type(inner['type'])}")
                elif kind == "lifetime":
                    declared.append(f"{name}: {' + '.join(inner['outlives'])}")
                else:
                    declared.append(f"{name}: {self.bounds(inner['bounds'])}")
            for predicate in generics["where_predicates"]:
                bound = predicate["bound_predicate"]
                clauses.append(
                    f"{self.type(bound['type'])}: {self.bounds(bound['bounds'])}"
                )
        declared.sort(key=lambda parameter: not parameter.startswith("'"))
        return listed(declared, "<", ">"), listed(clauses, " where ")

    def function(
        self,
        name: str,
        scopes: list[Json],
        inputs: list[str],
        output: str,
        body: str,
        extra: str = "",
    ) -> str:
        parameters, clauses = self.declare(scopes, extra)
        return f"fn {name}{parameters}({', '.join(inputs)}) -> {output}{clauses} {{ {body} }}"

    def call(
        self, path: str, function: Json, outer: Json = None, extra: str = ""
    ) -> str:
        """A function with the released signature, which calls today's."""
        signature, own = function["sig"], function["generics"]
        types = [self.type(type_) for _, type_ in signature["inputs"]]
        output = self.output(signature)
        if types and signature["inputs"][0][0] == "self" and "'_" in output:
            # Only a method's result borrows from its first argument without saying so.
            types[0] = types[0].replace("'_", "'this", 1)
            output, extra = (
                output.replace("'_", "'this"),
                listed(filter(None, ["'this", extra]), ""),
            )
        named = (name for name, kind, _ in self.parameters(own) if kind != "lifetime")
        values = ", ".join(f"a{n}" for n in range(len(types)))
        body = f"{path}{listed(named, '::<', '>')}({values})"
        prefix = "const " if function["header"]["is_const"] else ""
        if function["header"]["is_async"]:
            # Whether a generic function's future is `Send` depends on its caller.
            is_generic = own["params"] or (outer and outer["params"])
            prefix, body = "async ", f"{body if is_generic else f'send({body})'}.await"
        inputs = [f"a{n}: {type_}" for n, type_ in enumerate(types)]
        return prefix + self.function("call", [outer, own], inputs, output, body, extra)

    def definition(self, name: str, function: Json) -> str:
        """A trait's method, as an implementation states it."""
        signature = function["sig"]
        inputs = [f"{n}: {self.type(type_)}" for n, type_ in signature["inputs"]]
        prefix = "async " if function["header"]["is_async"] else ""
        scopes, output = [function["generics"]], self.output(signature)
        is_future = output.startswith("impl std::future::Future")
        body = "async { panic!() }" if is_future else "panic!()"
        return prefix + self.function(name, scopes, inputs, output, body)

    def implements(self, owner: str, trait: str, generics: Json) -> str:
        # A bound cannot leave a lifetime unnamed.
        owner, trait = (re.sub(r"'_\b", "'any", text) for text in (owner, trait))
        extra = "'any" if "'any" in owner + trait else ""
        parameters, clauses = self.declare([generics], extra)
        if not parameters:
            return f"fn holds() where {owner}: {trait} {{}}"
        needs = f"{clauses}," if clauses else " where"
        named = (
            name for name, kind, _ in self.parameters(generics) if kind != "lifetime"
        )
        asked = f"fn needs{parameters}(){needs} {owner}: {trait} {{}}"
        return f"{asked} fn holds{parameters}(){clauses} {{ needs{listed(named, '::<', '>')}() }}"
