"""A kernel and a page's HTML for each visitor, with one kernel kept ready for the next.

The spare kernel has already run the dashboard, which loads the package and its compiled code. A
visitor to the dashboard gets that page as it stands. For any other page, the same kernel closes
the dashboard and runs that page's notebook. Voilà's own pool would keep a kernel for each page.
"""

import asyncio
import os
from collections.abc import AsyncIterator, Awaitable
from contextlib import suppress

from jupyter_client.manager import KernelManager
from voila.app import Voila
from voila.exporter import VoilaExporter
from voila.notebook_renderer import NotebookRenderer
from voila.utils import get_page_config

from bridgeviz._server.notebooks import DASHBOARD

REFILL = 3.0  # seconds, so that the next kernel starts after this one's first plot


class Rendering:
    """HTML that is made whether or not anybody reads it yet. It names one kernel."""

    def __init__(self, kernel_id: str, pieces: AsyncIterator[tuple[str, object]]) -> None:
        self.kernel_id = kernel_id
        self._unread: list[str] = []
        self.made = asyncio.ensure_future(self._make(pieces))

    async def _make(self, pieces: AsyncIterator[tuple[str, object]]) -> None:
        async for html, _resources in pieces:
            self._unread.append(html)

    async def read(self) -> AsyncIterator[str]:
        """What there is now, then the rest as it comes. Raises whatever its making raised."""
        while self._unread or not self.made.done():
            html = "".join(self._unread)
            self._unread.clear()
            yield html
            await asyncio.wait([self.made], timeout=0.05)
        self.made.result()


class Kernels:
    def __init__(self, voila: Voila) -> None:
        self._voila = voila
        self._exporter: VoilaExporter | None = None
        self._spare: asyncio.Task[Rendering] | None = None
        self._starting: set[asyncio.Task[Rendering]] = set()
        self._stopping = False

    def stand_by(self) -> None:
        """See that a spare kernel is on its way."""
        if self._spare is None and not self._stopping:
            self._spare = self._start()

    async def page(self, name: str) -> Rendering:
        """The named page, in the spare kernel if there is one."""
        spare, self._spare = self._spare or self._start(), None
        asyncio.get_running_loop().call_later(REFILL, self.stand_by)
        dashboard = await spare
        if name == DASHBOARD:
            return dashboard

        async def kernel_when_free() -> KernelManager:
            await dashboard.made
            return self._voila.kernel_manager.get_kernel(dashboard.kernel_id)

        return await self._render(name, dashboard.kernel_id, kernel_when_free())

    async def is_alive(self, page: Rendering) -> bool:
        return await self._voila.kernel_manager.get_kernel(page.kernel_id).is_alive()

    async def discard(self, page: Rendering) -> None:
        """Stop the kernel of a page that reached no visitor."""
        await asyncio.gather(page.made, return_exceptions=True)
        if page.kernel_id in self._voila.kernel_manager:
            await self._voila.kernel_manager.shutdown_kernel(page.kernel_id, now=True)

    async def stop(self) -> None:
        """Stop every kernel, also one that is starting: on Windows it would lock its folder."""
        self._stopping = True
        await asyncio.gather(*self._starting, return_exceptions=True)
        manager = self._voila.kernel_manager
        for kernel_id in manager.list_kernel_ids():
            with suppress(Exception):  # it has died or is being stopped; the others must still go
                await manager.shutdown_kernel(kernel_id, now=True)

    def _start(self) -> asyncio.Task[Rendering]:
        async def start() -> Rendering:
            manager = self._voila.kernel_manager
            kernel_id = await manager.start_kernel(cwd=self._voila.root_dir, env=dict(os.environ))
            return await self._render(DASHBOARD, kernel_id, manager.get_kernel(kernel_id))

        task = asyncio.get_event_loop().create_task(start())
        self._starting.add(task)
        task.add_done_callback(self._starting.discard)
        return task

    async def _render(
        self, name: str, kernel_id: str, kernel: KernelManager | Awaitable[KernelManager]
    ) -> Rendering:
        voila = self._voila
        page_config = get_page_config(
            voila.base_url, voila.app.settings, voila.log, voila.voila_configuration
        )
        renderer = NotebookRenderer(
            notebook_path=f"{name}.ipynb",
            page_config=page_config,
            base_url=voila.base_url,
            template_paths=voila.template_paths,
            traitlet_config=voila.config,
            voila_configuration=voila.voila_configuration,
            contents_manager=voila.contents_manager,
            kernel_spec_manager=voila.kernel_spec_manager,
        )
        await renderer.initialize()
        # One exporter serves every page, so that Voilà's templates are compiled once.
        self._exporter = renderer.exporter = self._exporter or renderer.exporter
        return Rendering(kernel_id, renderer.generate_content_generator(kernel_id, kernel))
