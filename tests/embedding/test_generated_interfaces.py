from fastail import ufuncs
from tools import interfaces


def test_generated_files_are_current():
    stale = [path.name for path, text in interfaces.files().items() if path.read_text() != text]
    assert not stale, "run python -m tools.interfaces"


def test_the_generator_reads_the_tables_as_the_compiler_does():
    read = {kernel.name: len(kernel.arguments) for kernel in interfaces.public_kernels()}
    assert read == {name: getattr(ufuncs, name).nin for name in ufuncs.__all__}
