"""Who holds a kernel. A visitor is one open tab, on whichever page.

Voilà's page asks for its kernel to be stopped as it closes, but a crashed or cut-off tab cannot.
So the server goes by each tab's websocket, and heeds a farewell only from a tab that has none.
"""

import asyncio
import time
from typing import NamedTuple

from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado.web import RequestHandler
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

# Seconds for which a place is kept: as a rule, and when someone else needs it.
ARRIVAL = 300.0, 60.0  # for a new visitor, whose browser has yet to connect
ABSENCE = 15.0, 0.0  # for one who is disconnected
HANDOVER = 1.0  # seconds in which a tab that moves to another page hangs up on the last


class _Visitor(NamedTuple):
    since: float  # when the page was sent, or when its tab last hung up
    hung_up: bool


class Visitors:
    """At most `most` places. `reserve` one, send the page, then `admit` its kernel."""

    def __init__(self, kernels: AsyncMappingKernelManager, most: int) -> None:
        self.most = most
        self._kernels = kernels
        self._reserved = 0
        self._by_kernel: dict[str, _Visitor] = {}

    @property
    def _full(self) -> bool:
        return len(self._by_kernel) + self._reserved >= self.most

    async def reserve(self) -> bool:
        """Whether there is a place. A closed tab's place goes at once to someone who needs it."""
        deadline = time.monotonic() + HANDOVER
        while self._full:
            if time.monotonic() > deadline:
                return False
            await asyncio.sleep(0.05)
            await self.clear(needed=True)
        self._reserved += 1
        return True

    def admit(self, kernel_id: str | None) -> None:
        """Give a reserved place to this kernel's visitor, or with None give it up."""
        self._reserved -= 1
        if kernel_id is not None:
            self._by_kernel[kernel_id] = _Visitor(time.monotonic(), hung_up=False)

    def hang_up(self, kernel_id: str) -> None:
        if kernel_id in self._by_kernel:
            self._by_kernel[kernel_id] = _Visitor(time.monotonic(), hung_up=True)

    async def clear(self, needed: bool = False) -> None:
        """Stop the kernels of visitors who have left."""
        left = [kernel_id for kernel_id in self._by_kernel if self._has_left(kernel_id, needed)]
        for kernel_id in left:
            del self._by_kernel[kernel_id]
        for kernel_id in left:
            if kernel_id in self._kernels:
                await self._kernels.shutdown_kernel(kernel_id, now=True)

    def _has_left(self, kernel_id: str, needed: bool) -> bool:
        if kernel_id not in self._kernels:
            return True
        if self._kernels.kernel_model(kernel_id)["connections"]:
            return False
        visitor = self._by_kernel[kernel_id]
        return time.monotonic() - visitor.since >= (ABSENCE if visitor.hung_up else ARRIVAL)[needed]


class Connection(VoilaKernelWebsocketHandler):
    """A tab's websocket to its kernel."""

    def on_close(self) -> None:
        self.settings["visitors"].hang_up(self.kernel_id)
        super().on_close()


class Farewell(RequestHandler):
    """A page posts here as it closes, which it may do before it has connected."""

    def check_xsrf_cookie(self) -> None:
        """It takes the kernel's id, which only its page knows, and harms no connected tab."""

    def post(self, kernel_id: str) -> None:
        self.settings["visitors"].hang_up(kernel_id)
        self.set_status(204)
