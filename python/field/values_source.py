"""Compiles a values.py, with the two changes that the simulator makes to it. No line moves."""
from __future__ import annotations

import ast
import codecs
from types import CodeType

HOOK_FIELDS = {"updateI": "I", "updateK": "K"}
PIN = "__pin__"
SCOPES = (ast.Lambda, ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def compile_values(source: bytes, file: str, overrides: dict[str, float]) -> CodeType:
    # Python reads every encoding that a file declares, but not the UTF-16 that Windows tools write.
    if source.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        tree = ast.parse(source.decode("utf-16"), file)
    elif b"\0" in source:
        raise ValueError("this is not text in UTF-8. Save it as UTF-8.")
    else:
        tree = ast.parse(source, file)
    code: CodeType = compile(Rewriter(overrides).visit(tree), file, "exec", dont_inherit=True)
    return code


class Rewriter(ast.NodeTransformer):
    """Visits the statements of the top level, those inside `if` and the like included."""

    def __init__(self, overrides: dict[str, float]) -> None:
        self.overrides = overrides

    def visit_FunctionDef(self, node: ast.FunctionDef) -> ast.AST:
        """Starts the hook's own I or K as the field in force, where plain Python would leave it unbound."""
        field = HOOK_FIELDS.get(node.name)
        is_global = any(isinstance(each, ast.Global) and field in each.names for each in ast.walk(node))
        if field and not is_global and field not in [argument.arg for argument in node.args.args]:
            node.body.insert(0, statement(f"{field} = globals()[{field!r}]", node))
        return node

    def visit_ClassDef(self, node: ast.ClassDef) -> ast.AST:
        return node

    def visit_Assign(self, node: ast.stmt) -> list[ast.stmt]:
        return self.pin(node, stored_names(node))

    visit_AugAssign = visit_AnnAssign = visit_Assign

    def visit_ImportFrom(self, node: ast.ImportFrom) -> list[ast.stmt]:
        """A name from another file is replaced from here on. What that file computed from it cannot follow."""
        return self.pin(node, {alias.asname or alias.name for alias in node.names})

    def pin(self, node: ast.stmt, names: set[str]) -> list[ast.stmt]:
        """Follows each assignment to a name of `--set` with a call of `PIN`, which the caller provides."""
        pinned = [name for name in self.overrides if name in names or "*" in names]
        pins = [f"{PIN}({name!r})" for name in pinned]
        return [node, *(statement(pin, node) for pin in pins)]


def stored_names(node: ast.AST) -> set[str]:
    if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
        return {node.id}
    children = [] if isinstance(node, SCOPES) else ast.iter_child_nodes(node)
    return {name for child in children for name in stored_names(child)}


def statement(text: str, place: ast.stmt) -> ast.stmt:
    parsed = ast.parse(text).body[0]
    for node in ast.walk(parsed):
        ast.copy_location(node, place)
    return parsed
