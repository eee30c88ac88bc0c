"""A real nginx on loopback in front of a server, with the configuration in deploy/."""

from __future__ import annotations

import os
import shutil
import subprocess
from contextlib import suppress
from pathlib import Path

from support.servers import ROOT, Server, free_port
from support.waiting import until
from support.web import connect

PREFIX = "/leastaction"
# One process, so that a kill cuts every connection, and no file outside its folder.
FRAME = """
daemon off;
master_process off;
pid nginx.pid;
error_log nginx.log;
events {}
http {
    access_log off;
    client_body_temp_path body;
    proxy_temp_path proxy;
    fastcgi_temp_path fastcgi;
    scgi_temp_path scgi;
    uwsgi_temp_path uwsgi;
    include site.conf;
}
"""


class Nginx:
    def __init__(self, folder: Path, server: Server, changes: dict[str, str] | None = None) -> None:
        """`changes` replace text in the configuration."""
        self.http, self.grpc = (f"127.0.0.1:{free_port()}" for _ in range(2))
        self.url = f"http://{self.http}{PREFIX}"
        self._folder = folder
        site = (ROOT / "deploy" / "nginx" / "leastaction.conf").read_text()
        addresses = {
            "listen 80;": f"listen {self.http};",
            "listen 50052 ": f"listen {self.grpc} ",
            "127.0.0.1:8080/": f"{server.http}/",
            "127.0.0.1:50051;": f"{server.grpc};",
        }
        for old, new in (addresses | (changes or {})).items():
            assert old in site, old
            site = site.replace(old, new)
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "site.conf").write_text(site)
        (folder / "nginx.conf").write_text(FRAME)
        self.start()

    def start(self) -> None:
        program = shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin")
        assert program, "these tests need nginx"
        self._process = subprocess.Popen([program, "-p", self._folder, "-c", "nginx.conf"])
        until(self._listens, "nginx listens")

    def _listens(self) -> bool:
        assert self._process.poll() is None, "nginx has ended"
        with suppress(ConnectionError), connect(self.http), connect(self.grpc):
            return True
        return False

    def log(self) -> str:
        return (self._folder / "nginx.log").read_text()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def __enter__(self) -> Nginx:
        return self

    def __exit__(self, *_: object) -> None:
        self.kill()
