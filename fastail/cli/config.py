"""``fastail config``."""

import click


@click.command(
    "config",
    epilog="""\b
Examples:
  fastail config
  cc program.c $(fastail config --cflags --libs)
  cmake -B build -Dfastail_DIR=$(fastail config --cmake-dir)""",
)
@click.option("--cflags", is_flag=True, help="Print the compiler's flags for fastail.h.")
@click.option("--libs", is_flag=True, help="Print the linker's flags.")
@click.option("--cmake-dir", is_flag=True, help="Print the folder of the CMake package.")
def command(cflags: bool, libs: bool, cmake_dir: bool) -> None:
    """Show the instruction set in use, or the flags for a C build."""
    from fastail import _config

    parts = [(cflags, _config.cflags), (libs, _config.libs), (cmake_dir, _config.cmake_dir)]
    if words := [part() for wanted, part in parts if wanted]:
        click.echo(" ".join(words))
    else:
        _config.show_config()
