"""Who holds a kernel. Voilà's own request to stop one, when its tab closes, never arrives."""

import time
from typing import Any

from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler

ARRIVAL = 60.0  # seconds in which a new visitor's browser must connect
ABSENCE = 15.0  # seconds for which a visitor may be disconnected


class Seats:
    def __init__(self, kernels: Any, most: int) -> None:
        self.most, self._kernels = most, kernels
        self._arriving = 0
        self._seats: dict[str, tuple[float, bool]] = {}  # kernel: since when, has hung up

    async def reserve(self) -> bool:
        """Whether there is a seat. If so, `take` must follow."""
        if len(self._seats) + self._arriving >= self.most:
            await self.clear(absence=0)  # a closed tab's seat goes to someone who waits
        free = len(self._seats) + self._arriving < self.most
        self._arriving += free
        return free

    def take(self, kernel_id: str | None) -> None:
        self._arriving -= 1
        if kernel_id:
            self._seats[kernel_id] = time.monotonic(), False

    def hang_up(self, kernel_id: str) -> None:
        if kernel_id in self._seats:
            self._seats[kernel_id] = time.monotonic(), True

    async def clear(self, absence: float = ABSENCE) -> None:
        """Stop the kernels of visitors who have left."""
        now, left = time.monotonic(), []
        for kernel_id, (since, hung_up) in list(self._seats.items()):
            if kernel_id not in self._kernels:
                del self._seats[kernel_id]
            elif self._kernels.kernel_model(kernel_id)["connections"]:
                continue
            elif now - since >= (absence if hung_up else ARRIVAL):
                del self._seats[kernel_id]
                left.append(kernel_id)
        for kernel_id in left:
            await self._kernels.shutdown_kernel(kernel_id, now=True)


class Line(VoilaKernelWebsocketHandler):
    """A tab's connection to its kernel."""

    def on_close(self) -> None:
        self.settings["seats"].hang_up(self.kernel_id)
        super().on_close()
