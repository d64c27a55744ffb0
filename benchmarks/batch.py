"""``fastail batch`` and ``fastail grid``, without the interpreter's start."""

import shutil
import tempfile
from pathlib import Path

import numpy as np

from ._batch_files import write_points
from ._common import worst_error


class _InFolder:
    def setup(self, *parameters):
        from fastail.cli import main

        self.main = main
        self.temporary = tempfile.TemporaryDirectory()
        self.folder = Path(self.temporary.name)

    def teardown(self, *parameters):
        self.temporary.cleanup()

    def run(self, *words, output):
        words = [*map(str, words), "--quiet", "--workers=1", "-o", str(self.folder / output)]
        self.main(words, standalone_mode=False)
        return self.folder / output


class Batch(_InFolder):
    params = (("csv", "parquet"), (1000, 300_000))
    param_names = ("format", "rows")

    def setup(self, kind, rows):
        super().setup()
        self.source = write_points(self.folder / f"points.{kind}", rows)

    def time_batch(self, kind, rows):
        self.run("batch", self.source, output=f"results.{kind}").unlink()

    def peakmem_batch(self, kind, rows):
        self.run("batch", self.source, output=f"results.{kind}").unlink()


class Grid(_InFolder):
    params = (("csv", "parquet", "npy"),)
    param_names = ("format",)

    def time_grid(self, kind):
        axes = ["--rho=-0.9:0.9:501", "--q=log:1e-300:0.5:1000"]
        self.run("grid", *axes, output=f"grid.{kind}").unlink()


class PartitionedFolder(_InFolder):
    def setup(self):
        super().setup()
        for desk in range(30):
            (folder := self.folder / "points" / f"desk={desk}").mkdir(parents=True)
            write_points(folder / "part.parquet", 10_000)

    def time_batch(self):
        self.run("batch", self.folder / "points", output="results.parquet").unlink()


class Direct(_InFolder):
    """The client, the scheduler and one worker, all in this process."""

    def setup(self):
        try:
            import distributed
        except ImportError:
            raise NotImplementedError("needs Dask") from None
        super().setup()
        self.source = write_points(self.folder / "points.parquet", 2**21)
        self.cluster = distributed.LocalCluster(
            n_workers=1,
            threads_per_worker=1,
            processes=False,
            protocol="tcp",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        )

    def teardown(self):
        self.cluster.close()
        super().teardown()

    def time_batch(self):
        words = ["batch", self.source, "--direct", "--scheduler", self.cluster.scheduler_address]
        shutil.rmtree(self.run(*words, output="results.parquet"))


class DecimalError(_InFolder):
    unit = "relative error"

    def track_decimal_levels(self):
        """Under independence λ is 1 - t."""
        nines = range(300)
        source = self.folder / "levels.csv"
        source.write_text("t\n" + "".join(f"0.{'9' * count}63\n" for count in nines))
        found = np.load(self.run("batch", source, "--rho=0", output="results.npy"))
        return worst_error(found["tail_dependence"], [float(f"0.37e-{count}") for count in nines])
