"""A real PostgreSQL and a real fieldtool server, each on loopback and each stopped afterwards."""

import os
import secrets
import shutil
import socket
import subprocess
import sys
import tempfile
from contextlib import contextmanager
from pathlib import Path


def postgres_programs():
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return Path(found).resolve().parent if found else None


@contextmanager
def postgres_cluster():
    """Gives a function that makes an empty database and returns its address."""
    import psycopg

    # PostgreSQL will not run as root.
    user = "nobody" if hasattr(os, "geteuid") and os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder, socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
        spare.close()
        if user:
            shutil.chown(folder, user)

        def run(program, *arguments):
            command = [postgres_programs() / program, "-D", f"{folder}/data", *arguments]
            subprocess.run(command, user=user, cwd=folder, check=True, stdout=subprocess.DEVNULL)

        def new_database():
            name = f"test_{secrets.token_hex(4)}"
            with psycopg.connect(f"postgresql://fieldtool@127.0.0.1:{port}/postgres", autocommit=True) as admin:
                admin.execute(f"CREATE DATABASE {name}")
            return f"postgresql://fieldtool@127.0.0.1:{port}/{name}"

        run("initdb", "--username=fieldtool", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
        options = f"-p {port} -c listen_addresses=127.0.0.1 -c unix_socket_directories=''"
        run("pg_ctl", "start", "--wait", "-o", options, "-l", f"{folder}/log")
        try:
            yield new_database
        finally:
            run("pg_ctl", "stop", "--mode=immediate")


class ServerProcess:
    def __init__(self, store, *options):
        self._command = [sys.executable, "-m", "fieldtool", "serve", str(store), *map(str, options)]
        self.start(port=0)

    def start(self, port=None):
        port = self.url.rpartition(":")[2] if port is None else port
        self._process = subprocess.Popen([*self._command, "--port", str(port)], stdout=subprocess.PIPE, text=True)
        self.url = self._process.stdout.readline().split()[-1]

    def kill(self):
        self._process.kill()
        self._process.communicate()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        if self._process.poll() is None:
            self.kill()
