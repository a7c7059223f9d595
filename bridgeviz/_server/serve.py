"""Serve the dashboard with Voilà: a kernel for each visitor, and nothing else on offer."""

import asyncio
import logging
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import webbrowser
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_core.utils import run_sync
from tornado.ioloop import PeriodicCallback
from tornado.web import HTTPError, RequestHandler, StaticFileHandler
from traitlets.config import Config
from voila.app import Voila
from voila.shutdown_kernel_handler import VoilaShutdownKernelHandler
from voila.tornado.handler import TornadoVoilaHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

from bridgeviz._checks import whole
from bridgeviz._numerics import jit, special  # noqa: F401  (any kernel tells if Numba can cache)
from bridgeviz._server.entrance import Entrance
from bridgeviz._server.seats import Line, Seats
from bridgeviz._widgets import PLOTLY


class _OwnKernel(KernelSpecManager):
    """Only this interpreter, whatever other kernels the user has registered."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


class _Farewell(RequestHandler):
    """Voilà's page posts here as it closes, without the token that would let it through."""

    def check_xsrf_cookie(self) -> None:
        """Nothing is done, so nothing needs guarding: `Seats` sees the tab go."""

    def post(self, _: str) -> None:
        self.set_status(204)


class _Server(Voila):
    most_visitors = 0

    def init_handlers(self) -> list[Any]:
        seats = self.app.settings["seats"] = Seats(self.kernel_manager, self.most_visitors)
        PeriodicCallback(seats.clear, 3000).start()
        ours: dict[type, type] = {
            TornadoVoilaHandler: Entrance,
            VoilaKernelWebsocketHandler: Line,
            VoilaShutdownKernelHandler: _Farewell,
        }
        library = f"{self.base_url}({re.escape(PLOTLY.name)})"
        return [(library, StaticFileHandler, {"path": PLOTLY.parent})] + [
            (route, ours.get(handler, handler), *options)
            for route, handler, *options in super().init_handlers()
            if "/voila/files/" not in route and "/voila/query/" not in route
        ]

    def listen(self) -> None:
        """Ctrl-C stops the loop between two tasks, never in the middle of one."""
        loop = asyncio.get_event_loop()

        def leave(*_: Any) -> None:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # a second one must not orphan the kernels
            loop.call_soon_threadsafe(loop.stop)

        signal.signal(signal.SIGINT, leave)
        super().listen()

    def stop(self) -> None:
        """Kernels hold nothing worth saving. One that is still starting is not known to the
        manager yet, and stops by itself when it finds its parent gone."""
        run_sync(asyncio.sleep)(0.3)
        with suppress(HTTPError):
            run_sync(self.kernel_manager.shutdown_all)(now=True)
        shutil.rmtree(self.connection_dir, ignore_errors=True)

    def launch_browser(self) -> None:
        """Voilà calls this once it listens."""
        host = f"[{self.ip}]" if ":" in self.ip else self.ip.replace("0.0.0.0", "127.0.0.1")
        url = f"http://{host}:{self.port}{self.base_url}"
        print(f"bridgeviz is at {url} (Ctrl-C stops it)", flush=True)
        if self.browser != "none":
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()


def serve(host: str, port: int | None, base_url: str, most_visitors: int, browser: bool) -> None:
    _Server.most_visitors = whole("max-visitors", most_visitors, 1)
    with tempfile.TemporaryDirectory(prefix="bridgeviz-") as folder:
        config = _config(_notebook(Path(folder)))
        config.Voila.update(ip=host, port=_free_port(host, port), browser="" if browser else "none")
        config.Voila.base_url = f"/{base_url.strip('/')}/".replace("//", "/")
        for name in ("IPYTHONDIR", "JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR"):
            os.environ[name] = folder  # neither the user's settings nor a writable home matter
        if not jit.cacheable:
            os.environ["NUMBA_CACHE_DIR"] = folder
        logging.getLogger("tornado.general").setLevel(logging.ERROR)  # it warns of Jupyter's pings
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        os.environ.setdefault("MALLOC_ARENA_MAX", "2")
        with subprocess.Popen(
            [sys.executable, "-m", "bridgeviz._app.warm"], stderr=subprocess.DEVNULL
        ) as warm:
            threading.Thread(target=warm.wait, daemon=True).start()
            try:
                _Server.launch_instance([], config=config)
            finally:
                warm.kill()


def _notebook(folder: Path) -> Path:
    path = folder / "page" / "bridgeviz.ipynb"
    path.parent.mkdir()
    # The page is not the cell's output: `static/mount.js` shows it, and says why.
    cell = nbformat.v4.new_code_cell("import bridgeviz\npage = bridgeviz.dashboard()")
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    nbformat.write(nbformat.v4.new_notebook(cells=[cell], metadata={"kernelspec": kernel}), path)
    return path


def _config(notebook: Path) -> Config:
    config = Config()
    config.Voila.update(
        notebook_path=str(notebook),
        open_browser=True,
        port_retries=0,
        config_file_paths=[],
        log_level=logging.ERROR,
    )
    config.VoilaConfiguration.update(
        preheat_kernel=True,
        kernel_spec_manager_class=_OwnKernel,
        extension_allowlist=[
            "anywidget",
            "@jupyter-widgets/jupyterlab-manager",
            "@voila-dashboards/widgets-manager8",
        ],
        allow_template_override="NO",
        allow_theme_override="NO",
    )
    config.VoilaKernelManager.fill_delay = 3  # the next kernel starts after this one's first plot
    config.KernelManager.autorestart = False  # a restarted kernel would hold no dashboard
    config.MappingKernelManager.transport_encryption = "auto"
    config.NotebookNotary.update(db_file=":memory:", secret=os.urandom(32))
    return config


def _free_port(host: str, port: int | None) -> int:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    for candidate in range(8866, 8916) if port is None else [whole("port", port, 0, 65535)]:
        try:
            with socket.create_server((host, candidate), family=family) as probe:
                return probe.getsockname()[1]
        except OSError as error:
            reason = (error.strerror or str(error)).partition(" (")[0]
    raise ValueError(
        f"cannot listen on {host}, port {candidate}: {reason}. Try another --port or --host"
    )
