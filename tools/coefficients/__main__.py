from pathlib import Path

from .tables import generate

for name, text in generate().items():
    (Path(__file__).parents[2] / "fastail/kernels/tables" / name).write_text(text)
