"""A Sphinx extension: the menu, formulas that need no network, commands and ufuncs."""

import re
import shutil

import click
from docutils import nodes
from latex2mathml.converter import convert
from sphinx.util.docutils import SphinxDirective
from sphinx.util.logging import getLogger

from fastail import ufuncs
from fastail.cli import main


def add_menu(app, name, source):
    """Each row of the README's table of pages becomes a section of the menu."""
    if name != app.config.root_doc:
        return
    table = source[0].partition("\n## Manual\n")[2]
    for caption, links in re.findall(r"(?m)^\| (.+?) \| (.*\]\(.*) \|$", table):
        pages = "\n".join(re.findall(r"\]\((.+?)\.(?:md|rst)\)", links))
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {caption}\n\n{pages}\n```\n"


def add_index(app, error):
    if error is None and app.builder.name == "html":
        shutil.copy(app.outdir / f"{app.config.root_doc}.html", app.outdir / "index.html")


def mathml(node, display):
    """Browsers typeset MathML themselves, with no script or font to fetch."""
    # The converter leaves no space around a logarithm, and prints what it does not know.
    markup = convert(node.astext().replace(r"\log ", r"\,\log\,"), display=display)
    if re.search(r"\\|&(?!#)", markup):
        getLogger(__name__).warning("cannot typeset %s", node.astext(), location=node)
    return markup


def inline_formula(writer, node):
    writer.body.append(mathml(node, "inline"))
    raise nodes.SkipNode


def displayed_formula(writer, node):
    writer.body.append(f'<div class="formula">{mathml(node, "block")}</div>')
    raise nodes.SkipNode


class CommandHelp(SphinxDirective):
    """A section with the ``--help`` of each command."""

    def run(self):
        return list(self.sections(click.Context(main, info_name="fastail", terminal_width=84)))

    def sections(self, context):
        command, path = context.command, context.command_path
        title, text = nodes.title(text=path), nodes.literal_block(text=command.get_help(context))
        yield nodes.section("", title, text, ids=[nodes.make_id(path)])
        if isinstance(command, click.Group):
            for name in command.list_commands(context):
                yield from self.sections(
                    click.Context(command.get_command(context, name), context, name)
                )


class UfuncList(SphinxDirective):
    """An entry for each ufunc, with its arguments' names in place of NumPy's x1, x2, ..."""

    def run(self):
        entries = []
        for name in sorted(ufuncs.__all__):
            _, summary, arguments = getattr(ufuncs, name).__doc__.split("\n\n")
            signature = name + arguments[arguments.index("(") : -1]
            entries.append(f".. function:: {signature}\n\n   {summary}\n")
        return self.parse_text_to_nodes("\n".join(entries))


def setup(app):
    app.connect("source-read", add_menu)
    app.connect("build-finished", add_index)
    app.add_html_math_renderer("mathml", (inline_formula, None), (displayed_formula, None))
    app.add_directive("command-help", CommandHelp)
    app.add_directive("ufunc-list", UfuncList)
    return {"parallel_read_safe": True}
