"""Imports point one way and respect privacy, little loads at first, and public names last."""

import ast
import graphlib
import inspect
import re
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest

import fastail
from fastail.copulas import _protocol

PACKAGE = Path(fastail.__file__).parent
ROOT = Path(__file__).parents[1]

# From the top down. A part may import only those on later rows.
LAYERS = [
    "__main__",
    "cli _numba",
    "batch plot",
    "fit",
    "latent paths risk pareto aggregation",
    "copulas",
    "__init__",
    "_tail _bvn _bvt _tvn series skew _config",
    "jax torch",
    "_derivatives",
    "_tail_kernel _parameters _margins",
    "_grid",
    "_conventions _numerics _importing ufuncs",
    "_core capi",
    "mp _files _sampling _pairs",
]
DEPTH = {part: depth for depth, row in enumerate(LAYERS) for part in row.split()}
HEAVY = {"scipy", "mpmath", "pyarrow", "matplotlib", "pandas", "dask", "numba", "click", "tqdm"}
# The commands, the fallback and Cython's table of functions are not Python interfaces.
INTERNAL = {"cli", "mp", "capi"}
# They are public, but optional: neither dir() nor a test here may import them.
FRAMEWORKS = {"jax", "torch"}
# Besides its __init__, what other packages may import of a package.
DOORS = {"copulas._protocol", "_numerics.chebyshev"}
MODELS = {"latent", "paths", "risk", "pareto", "aggregation", "fit", "plot", "batch", "cli"}


def part_of(path):
    return path.relative_to(PACKAGE).parts[0].partition(".")[0]


def imported_names(path):
    """Every dotted name that a source file imports, inside functions too."""
    text = path.read_text(encoding="utf-8")
    if path.suffix != ".py":  # Cython's import lines are Python's, but for the keyword.
        lines = re.findall(r"^\s*((?:from \S+ )?c?import \w[\w., ]*)", text, re.MULTILINE)
        text = "\n".join(lines).replace("cimport", "import")
    folders = ("fastail", *path.relative_to(PACKAGE).parts[:-1])
    for node in ast.walk(ast.parse(text)):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = [*folders[: len(folders) + 1 - node.level]] if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ([*base, alias.name] for alias in node.names)


@pytest.fixture(scope="module")
def imports():
    paths = [path for suffix in ("py", "pyx", "pxd") for path in PACKAGE.rglob(f"*.{suffix}")]
    return {path: list(imported_names(path)) for path in paths}


def test_imports_point_one_way(imports):
    assert {part_of(path) for path in imports} <= set(DEPTH)
    upwards = []
    for path, names in imports.items():
        own = part_of(path)
        for top, *rest in names:
            if top != "fastail" or rest == ["__version__"]:
                continue
            part = rest[0] if rest and rest[0] in DEPTH else "__init__"
            if part != own and DEPTH[part] <= DEPTH[own]:
                upwards.append(f"{path.relative_to(PACKAGE)} imports {part}")
    assert upwards == []


def module_of(path):
    names = path.relative_to(PACKAGE).with_suffix("").parts
    return ".".join(names[:-1] if names[-1] == "__init__" else names)


@pytest.fixture(scope="module")
def edges(imports):
    """Each import within the package: the importer, the module, and the name taken from it."""
    modules, found = set(map(module_of, imports)), []
    for path, names in imports.items():
        for _, *rest in (x for x in names if x[0] == "fastail" and x[-1] != "__version__"):
            length = max(n for n in range(len(rest) + 1) if ".".join(rest[:n]) in modules)
            found.append((module_of(path), ".".join(rest[:length]), "".join(rest[length:])))
    return found


def test_no_imports_form_a_circle(edges):
    """Those inside functions and those for type checkers count too."""
    graph = graphlib.TopologicalSorter()
    for importer, module, _ in edges:
        if module != importer:
            graph.add(importer, module)
    graph.prepare()


def test_packages_use_only_what_others_export(edges):
    private = []
    for importer, module, name in edges:
        part, *inner = module.split(".")
        if part == importer.partition(".")[0]:
            continue
        # The fallback's topics are its interface.
        hidden = inner and module not in DOORS and (part != "mp" or "._" in module)
        if hidden or name.startswith("_"):
            private.append(f"{importer} imports {name} from {module}")
    assert not private, "\n".join(private)


def test_models_ask_of_a_copula_only_what_the_protocol_declares():
    declared = {
        *vars(_protocol.CopulaProtocol),
        "_missing",
        "_flattened",
        "_take",
        "_values",
        "_with_values",
    }
    kinds = [*_protocol.FAMILIES.values(), fastail.copulas.Mixture]
    hidden = {name for kind in kinds for name in dir(kind) if re.match("_[a-z]", name)} - declared
    families = {kind.__name__ for kind in kinds}
    reaches = []
    for path in (path for path in PACKAGE.rglob("*.py") if part_of(path) in MODELS):
        text = path.read_text(encoding="utf-8")
        nodes = list(ast.walk(ast.parse(text))) if "copula" in text else []
        # Refusing an argument of the wrong family is no switch.
        checks = [
            x.test for x in nodes if isinstance(x, ast.If) and isinstance(x.body[0], ast.Raise)
        ]
        for node in (x for x in nodes if x not in checks):
            if isinstance(node, ast.Attribute) and node.attr in hidden:
                if re.search("copula|link|member|family", ast.unparse(node.value)):
                    reaches.append(f"{path.name}: {ast.unparse(node)}")
            elif isinstance(node, ast.Compare | ast.Call) and part_of(path) != "cli":
                code = ast.unparse(node)
                if re.match(r"(isinstance|type)\(", code) and families & set(
                    re.findall(r"\w+", code)
                ):
                    reaches.append(f"{path.name}: {code}")
    assert reaches == []


def test_the_fallback_depends_on_mpmath_alone(imports):
    names = [name for path in imports if part_of(path) == "mp" for name in imports[path]]
    outside = {name[0] for name in names if name[:2] != ["fastail", "mp"]}
    assert outside - sys.stdlib_module_names == {"mpmath"}


def test_nothing_heavy_loads_before_its_first_use():
    code = f"""
import sys, fastail
fastail.tail_dependence(0.5, [0.9] * 100_000), fastail.bvn_cdf("0.1", 0, 0.5)
fastail.series.bounds(0.5, 0.99), fastail.ufuncs.bvn_cdf(0, 0, 0)
print(sorted({HEAVY} & set(sys.modules)), fastail.latent.__name__)
"""
    run = subprocess.run(
        [sys.executable, "-c", code], cwd=PACKAGE.parent, capture_output=True, text=True, check=True
    )
    assert run.stdout == "[] fastail.latent\n"


def public_modules():
    stems = {path.name.partition(".")[0] for path in PACKAGE.iterdir()}
    names = stems & set(DEPTH) - INTERNAL - FRAMEWORKS
    return sorted(name for name in names if not name.startswith("_"))


def assigned_to_self(method):
    if not inspect.unwrap(method).__code__.co_filename.endswith(".py"):  # Generated code.
        return set()
    nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(method))))
    stores = [x for x in nodes if isinstance(x, ast.Attribute) and isinstance(x.ctx, ast.Store)]
    return {x.attr for x in stores if ast.unparse(x.value) == "self"}


def members(cls, public):
    """The public attributes of a class and its instances, less those of a public base."""
    own, inherited = set(), set()
    for base in cls.__mro__:
        if base is not cls and base in public:
            inherited |= members(base, public)
        elif base.__module__.startswith("fastail"):
            own |= {*vars(base), *inspect.get_annotations(base)}
            for method in filter(inspect.isfunction, vars(base).values()):
                own |= assigned_to_self(method)
    return {name for name in own - inherited if not name.startswith("_")}


def public_names():
    modules = [fastail, *(getattr(fastail, name) for name in public_modules())]
    values = {f"{m.__name__}.{name}": getattr(m, name) for m in modules for name in m.__all__}
    classes = {name: value for name, value in values.items() if isinstance(value, type)}
    yield from values
    for name in FRAMEWORKS:
        text = (PACKAGE / name / "__init__.py").read_text(encoding="utf-8")
        listed = ast.literal_eval(re.search(r"(?s)__all__ = (\[.*?\])", text)[1])
        yield from (f"fastail.{name}.{function}" for function in listed)
    for name, cls in classes.items():
        yield from (f"{name}.{member}" for member in members(cls, classes.values()))


def test_public_names_are_frozen():
    """A released name stays for ever: add lines to the file, and never remove one."""
    frozen = (ROOT / "tests/data/released_names.txt").read_text(encoding="utf-8").split()
    assert sorted(public_names()) == frozen


def test_public_modules_need_no_import_of_their_own():
    assert set(dir(fastail)) == {*fastail.__all__, *public_modules(), "__version__"}
