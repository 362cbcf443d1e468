"""The public names of the Python package, read from its source."""

import ast
from collections.abc import Iterator, Sequence
from pathlib import Path

from promises import Promise, needs

Parameter = tuple[str, ast.expr | None, ast.expr | None]
"""Its name, its annotation and its default."""


def _alternatives(annotation: ast.expr | None) -> Iterator[str]:
    """Each is a fact of its own, so that a parameter may come to accept more."""
    match annotation:
        case ast.BinOp(left, ast.BitOr(), right):
            yield from (*_alternatives(left), *_alternatives(right))
        case ast.Constant(str(quoted)):
            yield from _alternatives(ast.parse(quoted, mode="eval").body)
        case ast.Subscript(ast.Name("Literal"), ast.Tuple(values)):
            yield from map(ast.unparse, values)
        case ast.expr():
            yield ast.unparse(annotation)


def _call(positional: Sequence[Parameter], by_keyword: Sequence[Parameter]) -> Iterator[str]:
    yield from (f"argument {position} is {name}" for position, (name, _, _) in enumerate(positional, 1))
    for name, annotation, default in (*positional, *by_keyword):
        yield from (f"{name}: {alternative}" for alternative in [*_alternatives(annotation)] or ["anything"])
        if default:
            yield f"{name} = {ast.unparse(default)}"
    yield needs(name for name, _, default in (*positional, *by_keyword) if not default)


def _function(function: ast.FunctionDef) -> Iterator[str]:
    yield from (f"@{ast.unparse(decorator)}" for decorator in function.decorator_list)
    yield f"returns {ast.unparse(function.returns) if function.returns else 'anything'}"
    arguments = function.args
    defaults = [None] * (len(arguments.args) - len(arguments.defaults)) + arguments.defaults
    positional = [(it.arg, it.annotation, default) for it, default in zip(arguments.args, defaults, strict=True)]
    keywords = zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True)
    yield from _call([it for it in positional if it[0] != "self"], [(it.arg, it.annotation, to) for it, to in keywords])
    yield from (f"takes {stars}" for stars, it in [("*", arguments.vararg), ("**", arguments.kwarg)] if it)


def _is_public(method: ast.FunctionDef) -> bool:
    if method.name == "__init__":
        return "_native" not in ast.unparse(method.args)
    # Python calls those that end in an underscore, and so does Jupyter.
    return not method.name.startswith("_") or method.name.endswith("_")


def _class(path: str, definition: ast.ClassDef) -> Iterator[Promise]:
    yield from ((path, fact) for fact in ["class", *(f"is a {ast.unparse(base)}" for base in definition.bases)])
    fields = [
        (ast.unparse(it.target), it.annotation, it.value) for it in definition.body if isinstance(it, ast.AnnAssign)
    ]
    if fields:
        yield from ((path, fact) for fact in _call(fields, []))
    for member in definition.body:
        if isinstance(member, ast.FunctionDef) and _is_public(member):
            yield from ((f"{path}.{member.name}", fact) for fact in _function(member))
    for node in ast.walk(definition):
        match node:
            case ast.Attribute(ast.Name("self"), name, ast.Store()) if not name.startswith("_"):
                yield f"{path}.{name}", "attribute"


def promises(package: Path) -> set[Promise]:
    def statements(module: str) -> list[ast.stmt]:
        return ast.parse((package / f"{module}.py").read_text(encoding="utf-8")).body

    front = statements("__init__")
    assigned = {ast.unparse(it.targets[0]): it.value for it in front if isinstance(it, ast.Assign)}
    found = {(f"evtick.{name}", "exists") for name in assigned}
    exported = ast.literal_eval(assigned["__all__"])
    for imports in (it for it in front if isinstance(it, ast.ImportFrom)):
        for alias in (it for it in imports.names if (it.asname or it.name) in exported):
            path = f"evtick.{alias.asname or alias.name}"
            for statement in statements(str(imports.module)):
                if isinstance(statement, ast.ClassDef) and statement.name == alias.name:
                    found |= set(_class(path, statement))
                elif isinstance(statement, ast.FunctionDef) and statement.name == alias.name:
                    found |= {(path, fact) for fact in _function(statement)}
    return found
