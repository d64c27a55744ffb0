"""Every test here works in a folder of its own. Servers listen on loopback only."""

import os
import subprocess
import sys
import uuid

import pyarrow.fs
import pytest

# An S3 client would ask the cloud's metadata address for keys. Every child process inherits this.
os.environ["AWS_EC2_METADATA_DISABLED"] = "true"

_SERVER = """
import sys
from moto.server import ThreadedMotoServer
server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
server.start()
print(server.get_host_and_port()[1], flush=True)
sys.stdin.read()
"""


@pytest.fixture(autouse=True)
def in_temporary_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def s3():
    """An S3 server, and an environment in which every client turns to it and nowhere else."""
    with pytest.MonkeyPatch.context() as patch:
        for name in list(os.environ):
            if name.startswith("AWS_") or name.lower().endswith("_proxy"):
                patch.delenv(name)
        settings = {
            "AWS_EC2_METADATA_DISABLED": "true",
            "AWS_CONFIG_FILE": os.devnull,
            "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
            "AWS_DEFAULT_REGION": "us-east-1",
            "AWS_ACCESS_KEY_ID": "dummy-key-id",
            "AWS_SECRET_ACCESS_KEY": "dummy-secret-key",
        }
        for name, value in settings.items():
            patch.setenv(name, value)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
        with subprocess.Popen([sys.executable, "-c", _SERVER], **pipes) as server:
            endpoint = f"http://127.0.0.1:{int(server.stdout.readline())}"
            patch.setenv("AWS_ENDPOINT_URL", endpoint)
            yield pyarrow.fs.S3FileSystem(
                endpoint_override=endpoint, region="us-east-1", allow_bucket_creation=True
            )
            server.kill()


@pytest.fixture
def bucket(s3):
    """A new bucket, as a file system with its `url`."""
    s3.create_dir(name := uuid.uuid4().hex)
    return _Bucket(name, s3)


class _Bucket(pyarrow.fs.SubTreeFileSystem):
    @property
    def url(self):
        return f"s3://{self.base_path.rstrip('/')}"

    def names(self):
        found = self.get_file_info(pyarrow.fs.FileSelector("", recursive=True))
        return sorted(each.path for each in found if each.is_file)

    def read(self, name):
        with self.open_input_file(name) as file:
            return file.read()

    def write(self, name, data):
        with self.open_output_stream(name, compression=None) as file:
            file.write(data)
