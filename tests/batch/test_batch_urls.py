"""Inputs and outputs behind URLs, on one machine."""

import gzip
import os

import fsspec
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from command_line import printed, refuse, succeed

from fastail.batch._urls import plain_url, without_credentials

GRID = "grid --rho 0:0.9:30 --q log:1e-9:0.1:20"


@pytest.mark.parametrize("suffix", ["csv", "tsv.gz", "parquet", "npy", "npz"])
def test_every_format_goes_to_a_bucket_and_back(bucket, suffix):
    url = f"'{bucket.url}/my grids/ρ.{suffix}'"
    succeed(f"{GRID} -o {url}")
    succeed(f"{GRID} -o here.{suffix}")
    assert bucket.names() == [f"my grids/ρ.{suffix}"]
    assert printed(f"batch {url} --name again") == printed(f"batch here.{suffix} --name again")


def test_a_partitioned_folder_in_a_bucket(bucket):
    table = pa.table({"rho": [0.1, 0.2, 0.3], "desk": ["a", "a", "b c"]})
    pq.write_to_dataset(table, "in", ["desk"], filesystem=bucket)
    bucket.write("in/notes.txt", b"text")
    assert "'notes.txt'" in succeed(f"batch {bucket.url}/in/ --t 0.9 -o out.parquet").stderr
    assert pq.read_table("out.parquet").drop_columns("tail_dependence").equals(table)


def test_a_late_failure_leaves_the_earlier_object(bucket, monkeypatch):
    monkeypatch.setattr("fastail.batch._run.PIECE_ROWS", 2)
    bucket.write("out.csv", b"earlier")
    refuse(f"batch -o {bucket.url}/out.csv", "rho,t\n" + "0,0.5\n" * 9 + "2,0.5\n")
    assert bucket.names() == ["out.csv"] and bucket.read("out.csv") == b"earlier"


def test_an_object_too_large_to_copy_replaces_its_input(bucket, monkeypatch):
    monkeypatch.setattr("fastail.batch._storage._MOST_COPIED_BY_S3", 10)
    bucket.write("in.csv.gz", gzip.compress(b"rho;t\n1;0,5\n"))
    succeed(f"batch {bucket.url}/in.csv.gz -o {bucket.url}/in.csv.gz")
    assert bucket.names() == ["in.csv.gz"]
    assert gzip.decompress(bucket.read("in.csv.gz")) == b"rho;t;tail_dependence\n1;0,5;1\n"


def test_what_fsspec_serves_and_file_urls(tmp_path):
    folder = f"memory://{tmp_path.name}"
    succeed(f"{GRID} -o {folder}/in/grid.parquet")
    assert fsspec.filesystem("memory").find(folder) == [f"/{tmp_path.name}/in/grid.parquet"]
    succeed(f"batch {folder}/in --name again -o {(tmp_path / 'a b.npy').as_uri()}")
    found = np.load("a b.npy")
    assert len(found) == 600 and (found["again"] == found["tail_dependence"]).all()


def test_failures_are_named_without_credentials(bucket):
    signed = bucket.url.replace("//", "//my-key-id:my%2Fsecret-key@")
    messages = [
        refuse(f"batch {signed}/absent.csv?region=us-east-1"),
        refuse(f"{GRID} -o {signed}-absent/out.csv"),
        refuse(f"{GRID} -o {signed}/out.xlsx"),
        refuse(f"batch {signed}/in.csv?colour=blue"),
        succeed(f"{GRID} -o {signed}/out.csv").stderr,
    ]
    assert messages[0] == f"Error: {bucket.url}/absent.csv: No such file or directory\n"
    for message in messages:
        assert bucket.url in message and "my-key-id" not in message and "secret" not in message
    assert "nonesuch" in refuse("batch nonesuch://data/in.csv")


@pytest.mark.parametrize(
    ("url", "shown"),
    [
        ("s3://key:a/b+c@bucket/x?region=y", "s3://bucket/x"),
        ("sftp://user:p@ss@host:22/x", "sftp://host:22/x"),
        ("https://token@host/x?signature=abc", "https://host/x"),
        ("hdfs://host:8020/user/a@b", "hdfs://host:8020/user/a@b"),
        ("s3://bucket/a@b", "s3://bucket/a@b"),
        ("abfss://container@account/x", "abfss://container@account/x"),
        ("simplecache::ftp://user:word@host/x", "simplecache::ftp://host/x"),
    ],
)
def test_urls_are_shown_without_credentials(url, shown):
    assert plain_url(url) == shown
    assert without_credentials(f"cannot open '{url}' now") == f"cannot open '{shown}' now"


def test_a_library_that_repeats_a_secret_is_not_quoted(s3):
    message = f"bad key {os.environ['AWS_SECRET_ACCESS_KEY']} or long/password"
    assert without_credentials(message, "ftp://me:long%2Fpassword@host") == "bad key *** or ***"
