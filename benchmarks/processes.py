"""Real servers on loopback, for the benchmarks and the tests. Each stops what it started."""

import os
import shutil
import socket
import ssl
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import httpx

ROOT = Path(__file__).parents[1]
SCRIPTS = Path(sys.executable).parent
NGINX = shutil.which("nginx", path=os.environ.get("PATH", "") + ":/usr/sbin")
# A first start compiles the kernels.
_START_SECONDS = 240
# These servers speak plain HTTP, and each client would take 20 ms to load certificates.
_NO_AUTHORITIES = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)


@dataclass(frozen=True)
class Server:
    process: subprocess.Popen[bytes]
    port: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}"

    def client(self) -> httpx.Client:
        return httpx.Client(base_url=self.url, timeout=120, trust_env=False, verify=_NO_AUTHORITIES)


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running(
    command: Sequence[object], log: Path | None = None, cwd: Path = ROOT, **variables: object
) -> Iterator[subprocess.Popen[bytes]]:
    environment = os.environ | {name: str(value) for name, value in variables.items()}
    with (log or Path(os.devnull)).open("ab") as output:
        process = subprocess.Popen(
            list(map(str, command)), stdout=output, stderr=output, cwd=cwd, env=environment
        )
    try:
        yield process
    finally:
        process.terminate()
        try:
            process.wait(20)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def when_ready(process: subprocess.Popen[bytes], port: int, path: str = "/readyz") -> Server:
    server, deadline = Server(process, port), time.monotonic() + _START_SECONDS
    with server.client() as client:
        while process.poll() is None and time.monotonic() < deadline:
            try:
                if client.get(path).is_success:
                    return server
            except httpx.TransportError:
                pass
            time.sleep(0.1)
    raise RuntimeError(f"{process.args} did not get ready")


@contextmanager
def floorline(log: Path | None = None, **settings: object) -> Iterator[Server]:
    port = free_port()
    settings = {"drain_seconds": 0, **settings}
    variables = {f"FLOORLINE_{name.upper()}": value for name, value in settings.items()}
    with running([SCRIPTS / "floorline", "serve", "--port", port], log, **variables) as process:
        yield when_ready(process, port)


@contextmanager
def nginx(
    replicas: Sequence[Server], folder: Path, backups: Sequence[Server] = (), read_seconds: int = 0
) -> Iterator[Server]:
    """deploy/nginx.conf, with other addresses and temporary folder, and any `read_seconds`."""
    port, lines = free_port(), []
    for line in (ROOT / "deploy/nginx.conf").read_text().splitlines():
        if "server replica:8000" in line:
            lines += [line.replace("replica:8000", f"127.0.0.1:{r.port}") for r in replicas]
            lines += [f"server 127.0.0.1:{backup.port} backup;" for backup in backups]
        elif read_seconds and line.lstrip().startswith("proxy_read_timeout"):
            lines.append(f"proxy_read_timeout {read_seconds}s;")
        else:
            lines.append(
                line.replace("/tmp/", f"{folder}/").replace(
                    "listen 8080", f"listen 127.0.0.1:{port}"
                )
            )
    (folder / "nginx.conf").write_text("\n".join(lines))
    # Started by root, its workers would run as nobody, who cannot reach the folder.
    settings = "daemon off;" + " user root;" * (os.geteuid() == 0)
    command = [NGINX, "-e", "stderr", "-c", folder / "nginx.conf", "-g", settings]
    with running(command, folder / "nginx.log") as process:
        yield when_ready(process, port)
