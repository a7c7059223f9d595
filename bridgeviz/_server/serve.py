"""Serve the pages: choose a port, prepare the kernels' surroundings, and run until Ctrl-C."""

import logging
import os
import socket
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

from bridgeviz._app.compiling import all_compiled, can_cache
from bridgeviz._checks import whole
from bridgeviz._server import notebooks
from bridgeviz._server.application import Server, settings

_PORTS = range(8866, 8916)  # tried in turn if none is named


def serve(host: str, port: int | None, base_url: str, most_visitors: int, browser: bool) -> None:
    most_visitors, port = whole("max-visitors", most_visitors, 1), _free_port(host, port)
    # Windows cannot remove a folder until every process in it has quite gone.
    with tempfile.TemporaryDirectory(prefix="bridgeviz-", ignore_cleanup_errors=True) as scratch:
        folder = Path(scratch, "pages")
        folder.mkdir()
        config = settings(folder)
        config.Server.update(
            ip=host,
            port=port,
            base_url=f"/{base_url.strip('/')}/".replace("//", "/"),
            pages=notebooks.write_pages(folder),
            most_visitors=most_visitors,
            opens_browser=browser,
        )
        _prepare_environment(scratch)
        logging.getLogger("tornado.general").setLevel(logging.ERROR)  # it warns of Jupyter's pings
        with nullcontext() if all_compiled() else _compiling_in(folder):
            Server.launch_instance([], config=config)


def _prepare_environment(scratch: str) -> None:
    """The kernels and the compiler inherit it."""
    for name in ("IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"):
        os.environ[name] = scratch  # neither the user's settings nor a writable home matter
    if not can_cache():
        os.environ["NUMBA_CACHE_DIR"] = scratch
    if notebooks.CLONE:  # they must run this copy, whichever is installed
        inherited = os.environ.get("PYTHONPATH")
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(notebooks.CLONE), inherited]))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ.setdefault("MALLOC_ARENA_MAX", "2")


@contextmanager
def _compiling_in(folder: Path) -> Iterator[None]:
    """Compile in the background. `python -m` imports from its folder first, so use the kernels'."""
    with subprocess.Popen([sys.executable, "-m", "bridgeviz._app.warm"], cwd=folder) as compiler:
        threading.Thread(target=compiler.wait, daemon=True).start()
        try:
            yield
        finally:
            compiler.kill()


def _free_port(host: str, port: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in _PORTS if port is None else [whole("port", port, 0, 65535)]:
        try:
            with socket.create_server((host, candidate), family=family) as probe:
                return probe.getsockname()[1]
        except OSError as error:
            reason = (error.strerror or str(error)).partition(" (")[0]
    raise ValueError(
        f"cannot listen on {host}, port {candidate}: {reason}. Try another --port or --host"
    )
