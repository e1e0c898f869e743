"""Prints a Rust module that compiles only while a release's public items keep their paths and signatures.

usage: freeze_crates.py RUSTDOC_JSON...

The module calls every function, reads every field, names every variant, asks for every
implemented trait, implements every trait, and builds what callers build. It never runs.
"""

import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from rust_syntax import Json, Names, Syntax, tagged, type_ids

# A struct whose fields are all public and that some function takes is built by callers, so it can
# gain no field. These are the exceptions: callers get them from us, and only pass them back.
PASSED_BACK = {
    "Model": "a table's row, which is read from the store",
    "ActiveModel": "a table's row, which is read from the store",
    "CallError": "what a failed call gives",
    "Settings": "made by `Settings::read`",
}

# These follow from private details, and most are unstable, so that no caller can ask for them.
UNPROMISED_TRAITS = {
    "Drop",
    "TrivialClone",
    "Unpin",
    "UnwindSafe",
    "RefUnwindSafe",
    "Freeze",
    "UnsafeUnpin",
    "StructuralPartialEq",
}


class Crate:
    def __init__(self, document: Json) -> None:
        self.document = document
        root = self.item(document["root"])
        self.exports = list(self.walk(root, root["name"]))

    def item(self, number: int) -> Json:
        return self.document["index"][str(number)]

    def origin(self, number: int) -> tuple[str, ...]:
        """The path at which an item is defined, by which other crates' documents know it."""
        return tuple(self.document["paths"][str(number)]["path"])

    def walk(self, module: Json, prefix: str) -> Iterator[tuple[str, int]]:
        for number in module["inner"]["module"]["items"]:
            name, (kind, use) = self.item(number)["name"], self.inner(number)
            if kind == "use" and use["is_glob"]:
                yield from self.walk(self.item(use["id"]), prefix)
                continue
            if kind == "use":
                name, number = use["name"], use["id"]
            yield f"{prefix}::{name}", number
            if self.defines(number) and self.inner(number)[0] == "module":
                yield from self.walk(self.item(number), f"{prefix}::{name}")

    def defines(self, number: int) -> bool:
        return str(number) in self.document["index"]

    def inner(self, number: int) -> tuple[str, Json]:
        return tagged(self.item(number)["inner"])

    def fields(self, shape: Json) -> list[tuple[str, Json]]:
        """The public fields of a struct or a variant."""
        kind, inner = tagged(shape["kind"])
        numbers = inner if kind == "tuple" else inner["fields"] if inner else []
        public = [number for number in numbers if number is not None]
        return [(self.item(n)["name"], self.inner(n)[1]) for n in public]


class Usage:
    """Which types go into our functions and which come out, directly or inside other types."""

    def __init__(self, crates: list[Crate]) -> None:
        self.parts: dict[tuple[str, ...], set[tuple[str, ...]]] = {}
        taken: set[tuple[str, ...]] = set()
        given: set[tuple[str, ...]] = set()
        for crate in crates:
            for _, number in crate.exports:
                if not crate.defines(number):
                    continue
                kind, inner = crate.inner(number)
                functions = [inner] if kind == "function" else []
                if kind in ("struct", "enum"):
                    shapes = [
                        crate.inner(n)[1] for n in inner.get("variants", [number])
                    ]
                    fields = [crate.fields(shape) for shape in shapes]
                    held = {crate.origin(n) for n in type_ids(fields)}
                    self.parts[crate.origin(number)] = held
                    functions = list(self.methods(crate, inner))
                for function in functions:
                    inputs, output = (
                        function["sig"]["inputs"],
                        function["sig"]["output"],
                    )
                    taken |= {crate.origin(n) for n in type_ids(inputs)}
                    given |= {crate.origin(n) for n in type_ids(output)}
                    if '{"generic": "Self"}' in json.dumps(output):
                        given.add(crate.origin(number))
        self.taken, self.given = self.with_parts(taken), self.with_parts(given)

    @staticmethod
    def methods(crate: Crate, shape: Json) -> Iterator[Json]:
        for block in (crate.inner(number)[1] for number in shape["impls"]):
            members = [] if block["trait"] else map(crate.inner, block["items"])
            yield from (inner for kind, inner in members if kind == "function")

    def with_parts(self, types: set[tuple[str, ...]]) -> set[tuple[str, ...]]:
        grown = types.union(*(self.parts.get(origin, ()) for origin in types))
        return types if grown == types else self.with_parts(grown)

    def is_built_by_callers(self, origin: tuple[str, ...]) -> bool:
        if origin[-1] in PASSED_BACK:
            return False
        return origin in self.taken or origin not in self.given


class Checks:
    """The lines for one crate. Each is an item of its own, so an error quotes what has changed."""

    def __init__(self, crate: Crate, names: Names, usage: Usage) -> None:
        self.crate, self.names, self.usage = crate, names, usage
        self.rust = Syntax(lambda number: names.public(crate.origin(number)))

    def all(self) -> Iterator[str]:
        for path, number in sorted(self.crate.exports):
            yield f"use {path} as _;"
            kind = self.crate.document["paths"][str(number)]["kind"]
            if self.crate.defines(number) or kind in ("struct", "enum"):
                checks = joined_bounds(self.of(path, number))
                yield from (f"const _: () = {{ {check} }};" for check in checks)

    def of(self, path: str, number: int) -> Iterator[str]:
        rust = self.rust
        is_own = self.crate.defines(number)
        kind, inner = self.crate.inner(number) if is_own else ("", {})
        if kind in ("", "struct", "enum") and path != rust.name(number):
            # A second path must stay a name for the same type.
            generics = inner["generics"] if inner else None
            same = f"x: {path}{rust.arguments(generics)}"
            first = rust.name(number) + rust.arguments(generics)
            yield rust.function("same", [generics], [same], first, "x")
        elif kind == "function":
            yield rust.call(path, inner)
        elif kind == "constant":
            yield f"const VALUE: {rust.type(inner['type'])} = {path};"
        elif kind == "static":
            yield f"fn read() -> &'static {rust.type(inner['type'])} {{ &{path} }}"
        elif kind == "type_alias":
            alias = f"x: {path}{rust.arguments(inner['generics'])}"
            meant = rust.type(inner["type"])
            yield rust.function("same", [inner["generics"]], [alias], meant, "x")
        elif kind == "trait":
            yield from self.of_trait(path, inner)
        elif kind in ("struct", "enum"):
            yield from self.of_shapes(path, number)
            for block in inner["impls"]:
                yield from self.of_impl(self.crate.inner(block)[1])
        elif kind not in ("", "module", "macro"):
            raise NotImplementedError(f"{path} is a {kind}")

    def of_shapes(self, path: str, number: int) -> Iterator[str]:
        rust, (kind, inner) = self.rust, self.crate.inner(number)
        generics, whole = [inner["generics"]], path + rust.arguments(inner["generics"])
        is_built = self.usage.is_built_by_callers(self.crate.origin(number))
        for member in inner.get("variants", [number]):
            item, shape = self.crate.item(member), self.crate.inner(member)[1]
            name = path if kind == "struct" else f"{path}::{item['name']}"
            fields = [(n, rust.type(t)) for n, t in self.crate.fields(shape)]
            for field, type_ in fields:
                body = f"if let {name} {{ {field}: y, .. }} = x {{ let _: *const {type_} = y; }}"
                yield rust.function("field", generics, [f"x: &{whole}"], "()", body)

            form, parts = tagged(shape["kind"])
            is_closed = "non_exhaustive" in item["attrs"] or (
                None in parts
                if form == "tuple"
                else parts and parts["has_stripped_fields"]
            )
            inputs = [f"a{n}: {type_}" for n, (_, type_) in enumerate(fields)]
            if is_closed or (isinstance(parts, dict) and not is_built):
                body = f"matches!(x, {name} {{ .. }})"
                yield rust.function("is", generics, [f"x: {whole}"], "bool", body)
                continue
            # A new field breaks the patterns of a tuple or a unit too, whoever built the value.
            if form == "tuple":
                name += f"({', '.join(f'a{n}' for n in range(len(fields)))})"
            elif parts:
                values = (f"{field}: a{n}" for n, (field, _) in enumerate(fields))
                name += f" {{ {', '.join(values)} }}"
            yield rust.function("build", generics, inputs, whole, name)

    def of_impl(self, block: Json) -> Iterator[str]:
        if block["blanket_impl"] or block["is_negative"]:
            return
        owner, generics = self.rust.type(block["for"]), block["generics"]
        rust = self.rust.within(owner)
        members = [self.crate.item(number) for number in block["items"]]
        if not block["trait"]:
            for member in members:
                kind, inner = tagged(member["inner"])
                path = f"<{owner}>::{member['name']}"
                if kind == "function":
                    yield rust.call(path, inner, generics)
                else:
                    type_ = rust.type(inner["type"]).replace("'_", "'static")
                    yield rust.function("read", [generics], [], type_, path)
        elif self.crate.origin(block["trait"]["id"])[-1] not in UNPROMISED_TRAITS:
            trait = rust.path(block["trait"])
            yield rust.implements(owner, trait, generics)
            for member in members:
                kind, inner = tagged(member["inner"])
                if kind == "assoc_type" and not inner["generics"]["params"]:
                    origins = map(self.crate.origin, type_ids(inner["type"]))
                    if any(map(self.names.is_private, origins)):
                        continue
                    given = f"x: <{owner} as {trait}>::{member['name']}"
                    meant = rust.type(inner["type"])
                    yield rust.function("same", [generics], [given], meant, "x")

    def of_trait(self, path: str, trait: Json) -> Iterator[str]:
        """Uses each member, and implements the trait with only the members that it requires."""
        if trait["generics"]["params"]:
            raise NotImplementedError(f"{path} is a generic trait")
        user, own = self.rust.within("S"), self.rust.within("Self")
        required = []
        for member in map(self.crate.item, trait["items"]):
            (kind, inner), name = tagged(member["inner"]), member["name"]
            used = f"<S as {path}>::{name}"
            if kind == "function":
                yield user.call(used, inner, extra=f"S: {path}")
                if not inner["has_body"]:
                    required.append(own.definition(name, inner))
            elif kind == "assoc_const":
                type_ = user.type(inner["type"]).replace("'_", "'static")
                yield f"fn read<S: {path}>() -> {type_} {{ {used} }}"
                if inner["value"] is None:
                    required.append(
                        f"const {name}: {own.type(inner['type'])} = panic!();"
                    )
            else:
                raise NotImplementedError(f"{path}::{name} is a {kind}")
        bounds = own.bounds(trait["bounds"])
        block = f"impl<T> {path} for Own<T> where Self: {bounds}"
        yield f"struct Own<T>(T); {block} {{ {' '.join(required)} }}"


def joined_bounds(checks: Iterator[str]) -> Iterator[str]:
    """Asks for all the plain traits of a type in one check, which halves the module."""
    traits: dict[str, list[str]] = {}
    for check in checks:
        if found := re.fullmatch(r"fn holds\(\) where (\S+): (.*) \{\}", check):
            traits.setdefault(found[1], []).append(found[2])
        else:
            yield check
    for owner, names in traits.items():
        yield f"fn holds() where {owner}: {' + '.join(names)} {{}}"


def main() -> None:
    crates = [Crate(json.loads(Path(path).read_text())) for path in sys.argv[1:]]
    names = Names(
        (crate.origin(number), path)
        for crate in crates
        for path, number in crate.exports
        if crate.defines(number)
    )
    usage = Usage(crates)
    print("// Written by scripts/freeze-release. Never edit it.")
    print("fn send<F: Send>(future: F) -> F { future }")
    for crate in crates:
        print(*Checks(crate, names, usage).all(), sep="\n")


if __name__ == "__main__":
    main()
