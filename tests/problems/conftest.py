import socket

import pytest

from study.problems import catalogue, download
from tests.problems.helpers import STEEL_MPS, Server, record


@pytest.fixture(autouse=True)
def only_loopback(monkeypatch, tmp_path):
    """Each test works in an empty folder, and fails before it could ask for any other machine."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("SIMPLEX_STUDY_MIRROR", raising=False)
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(download, "PAUSES", (0.0,) * len(download.PAUSES))
    look_up = socket.getaddrinfo

    def look_up_loopback(host, *arguments, **keywords):
        if host != "127.0.0.1":
            pytest.fail(f"the test would contact {host}")
        return look_up(host, *arguments, **keywords)

    monkeypatch.setattr(socket, "getaddrinfo", look_up_loopback)


@pytest.fixture
def serve():
    servers = []

    def start():
        servers.append(Server())
        return servers[-1]

    yield start
    for server in servers:
        server.close()


@pytest.fixture
def netlib(serve, monkeypatch):
    """A server in netlib.org's place."""
    server = serve()
    monkeypatch.setattr(catalogue, "NETLIB", f"{server.url}/")
    return server


@pytest.fixture
def records(netlib, monkeypatch):
    """A catalogue that a test may add to. It starts with optimal/steel."""
    rows = {"optimal/steel": record("steel")}
    monkeypatch.setattr(catalogue, "records", lambda: rows)
    return rows


@pytest.fixture
def steel_file(tmp_path):
    path = tmp_path / "steel.mps"
    path.write_bytes(STEEL_MPS)
    return path
