"""Voilà, cut down to our pages. This relies on its internals, so its version is bounded."""

import asyncio
import logging
import os
import re
import shutil
import signal
import threading
import webbrowser
from pathlib import Path

from jupyter_client.kernelspec import KernelSpecManager
from tornado.ioloop import PeriodicCallback
from tornado.web import RequestHandler
from traitlets import Bool, Integer, List, Unicode
from traitlets.config import Config
from voila.app import Voila

from bridgeviz._server.entrance import Entrance
from bridgeviz._server.kernels import Kernels
from bridgeviz._server.visitors import Connection, Farewell, Visitors
from bridgeviz._widgets.sources import plotly_js

# The only routes of Voilà's that are served, each with our handler if it has one.
_ALLOWED_ROUTES = {
    "api/kernels/*": None,
    "api/kernels/*/channels": Connection,
    "voila/api/shutdown/*": Farewell,
    "voila/api/themes/*": None,
    "voila/labextensions/*": None,
    "voila/static/*": None,
    "voila/templates/*": None,
}


class _Library(RequestHandler):
    """Tornado tags it by its contents, so a browser fetches it once."""

    def get(self) -> None:
        self.set_header("Content-Type", "text/javascript; charset=utf-8")
        self.write(plotly_js())


class Server(Voila):
    pages = List(Unicode()).tag(config=True)
    most_visitors = Integer().tag(config=True)
    opens_browser = Bool().tag(config=True)

    def init_handlers(self) -> list[tuple]:
        visitors = Visitors(self.kernel_manager, self.most_visitors)
        self.app.settings["visitors"] = visitors
        PeriodicCallback(visitors.clear, 3000).start()
        self._kernels = Kernels(self)
        self._kernels.stand_by()

        routes: list[tuple] = []
        for pattern, handler, *options in super().init_handlers():
            name = re.sub(r"\(.*\)", "*", pattern.removeprefix(self.base_url))
            if name in _ALLOWED_ROUTES:
                routes.append((pattern, _ALLOWED_ROUTES[name] or handler, *options))
        base = re.escape(self.base_url)
        entrance = {"names": self.pages, "kernels": self._kernels, "visitors": visitors}
        return [
            *routes,
            (rf"{base}plotly\.min\.js", _Library),
            (f"{base}(.*)", Entrance, entrance),
        ]

    def listen(self) -> None:
        """Ctrl-C stops the loop between two tasks, never in the middle of one."""
        loop = asyncio.get_event_loop()

        def leave(*_: object) -> None:
            signal.signal(signal.SIGINT, signal.SIG_IGN)  # a second one must not orphan the kernels
            loop.call_soon_threadsafe(loop.stop)

        signal.signal(signal.SIGINT, leave)
        super().listen()

    def stop(self) -> None:
        logging.disable()  # pages that are still being made would report their kernels' deaths
        self.ioloop.run_sync(self._kernels.stop)  # on the loop where a kernel may be starting
        shutil.rmtree(self.connection_dir, ignore_errors=True)

    def launch_browser(self) -> None:
        """Voilà calls this once it listens."""
        host = f"[{self.ip}]" if ":" in self.ip else self.ip.replace("0.0.0.0", "127.0.0.1")
        url = f"http://{host}:{self.port}{self.base_url}"
        print(f"bridgeviz is at {url} (Ctrl-C stops it)", flush=True)
        if self.opens_browser:
            threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()


class _OwnKernel(KernelSpecManager):
    """Only this interpreter, whatever other kernels the user has registered."""

    def _kernel_dirs_default(self) -> list[str]:
        return []


def settings(folder: Path) -> Config:
    """What is the same for every run, for notebooks in `folder`."""
    config = Config()
    config.Voila.update(
        root_dir=str(folder),
        open_browser=True,
        port_retries=0,
        config_file_paths=[],
        log_level=logging.ERROR,
    )
    config.VoilaConfiguration.update(
        kernel_spec_manager_class=_OwnKernel,
        extension_allowlist=[
            "anywidget",
            "@jupyter-widgets/jupyterlab-manager",
            "@voila-dashboards/widgets-manager7",  # Voilà takes the one that fits ipywidgets
            "@voila-dashboards/widgets-manager8",
        ],
        allow_template_override="NO",
        allow_theme_override="NO",
    )
    config.KernelManager.autorestart = False  # a restarted kernel would hold no page
    config.MappingKernelManager.transport_encryption = "auto"
    config.NotebookNotary.update(db_file=":memory:", secret=os.urandom(32))
    return config
