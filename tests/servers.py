"""Real PostgreSQL, MariaDB and nginx servers, each on a free loopback port with a folder of its own."""

import os
import shutil
import socket
import subprocess
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

from tests.conftest import unavailable
from tests.dashboard import free_port, wait_until

IS_ROOT = hasattr(os, "geteuid") and os.geteuid() == 0
UNPRIVILEGED = {"user": "nobody", "extra_groups": []} if IS_ROOT else {}
"""The databases refuse to run as root."""


def program(name):
    """Debian keeps servers in folders that are not on a user's path."""
    folders = [os.environ["PATH"], "/usr/sbin", *map(str, Path("/usr/lib/postgresql").glob("*/bin"))]
    return shutil.which(name, path=os.pathsep.join(folders)) or unavailable(f"{name} is not installed.")


@contextmanager
def _folder():
    """Not one of pytest's, which only its own user can enter."""
    with tempfile.TemporaryDirectory(prefix="iopl-") as name:
        if IS_ROOT:
            shutil.chown(name, UNPRIVILEGED["user"])
        yield Path(name)


def _prepare(command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, **UNPRIVILEGED)
    assert done.returncode == 0, done.stdout + done.stderr


@contextmanager
def _serving(command, folder, connect, not_yet):
    """Run `command`, and yield what `connect` returns once it no longer raises `not_yet`."""
    log = folder / "log"

    def connected():
        assert process.poll() is None, log.read_text()
        try:
            return connect()
        except not_yet:
            return None

    with (
        log.open("w") as output,
        subprocess.Popen(command, cwd=folder, stdout=output, stderr=output, **UNPRIVILEGED) as process,
    ):
        try:
            with closing(wait_until(connected)) as connection:
                yield connection
        finally:
            process.terminate()


@contextmanager
def postgres():
    """Yields a connection."""
    import pg8000

    def connect():
        # pg8000 leaves its socket open when the server answers that it is still starting.
        ready = [program("pg_isready"), "--quiet", "--host", "127.0.0.1", "--port", str(port)]
        subprocess.run(ready, check=True)
        connection = pg8000.connect("iopl", host="127.0.0.1", port=port, database="postgres")
        connection.autocommit = True
        return connection

    port = free_port()
    with _folder() as folder:
        options = ["--username=iopl", "--auth=trust", "--encoding=UTF8", "--locale=C.UTF-8", "--no-sync"]
        _prepare([program("initdb"), "data", *options], folder)
        command = [program("postgres"), "-D", "data", "-h", "127.0.0.1", "-p", str(port), "-k", "", "-F"]
        with _serving(command, folder, connect, subprocess.CalledProcessError) as connection:
            yield connection


@contextmanager
def mariadb():
    """Yields a connection."""
    import pymysql

    def connect():
        return pymysql.connect(host="127.0.0.1", port=port, user="iopl", charset="utf8mb4", autocommit=True)

    port = free_port()
    with _folder() as folder:
        command = [program("mariadbd"), "--no-defaults", f"--datadir={folder}", f"--socket={folder}/socket"]
        command += ["--bind-address=127.0.0.1", f"--port={port}", "--skip-grant-tables", "--skip-innodb"]
        command += ["--default-storage-engine=MyISAM"]
        with _serving(command, folder, connect, pymysql.OperationalError) as connection:
            connection.cursor().execute("CREATE DATABASE trial CHARACTER SET utf8mb4")
            connection.select_db("trial")
            yield connection


@contextmanager
def nginx(server_block, port, files):
    """Serve a block that listens on `port`. `files` are written, by name, beside the configuration."""
    kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    paths = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
    main = f"daemon off; pid pid; events {{}} http {{ access_log off; {paths}\n{server_block}\n}}"
    with _folder() as folder:
        for name, content in {**files, "nginx.conf": main.encode()}.items():
            (folder / name).write_bytes(content)
            (folder / name).chmod(0o644)
        command = [program("nginx"), "-p", f"{folder}/", "-c", "nginx.conf", "-e", "stderr"]
        with _serving(command, folder, lambda: socket.create_connection(("127.0.0.1", port)), OSError):
            yield
