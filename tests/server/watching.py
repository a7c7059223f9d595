"""Watch a server's kernels, and talk to it without a browser."""

import asyncio
import json
import re
import time
import urllib.error
import urllib.request
from concurrent.futures import ThreadPoolExecutor

import psutil
from tornado.websocket import websocket_connect


def kernels(server):
    found = psutil.Process(server.pid).children()
    return [one for one in found if "ipykernel_launcher" in " ".join(command(one))]


def command(process):
    try:
        return process.cmdline()
    except psutil.Error:
        return []


def eventually(check):
    for _ in range(600):
        if check():
            return True
        time.sleep(0.2)
    return False


def fetch(url, **options):
    try:
        with urllib.request.urlopen(urllib.request.Request(url, **options)) as response:
            return response.status, response.read().decode()
    except urllib.error.HTTPError as error:
        return error.code, error.read().decode()


def talk(base, html, **requests):
    """Send requests to a page's kernel, wait until it has seen them, and hang up."""
    kernel = re.search(r'"kernelId": "([\w-]+)"', html)[1]

    async def call():
        line = await websocket_connect(f"ws{base[4:]}api/kernels/{kernel}/channels")
        for kind, content in (requests | {"comm_info_request": {}}).items():
            header = {"msg_id": kind, "msg_type": kind, "session": "s", "version": "5.3"}
            empty = {"parent_header": {}, "metadata": {}, "channel": "shell"}
            line.write_message(json.dumps({"header": header, "content": content, **empty}))
        while "comm_info_reply" not in await line.read_message():
            pass
        line.close()
        while await line.read_message() is not None:
            pass

    with ThreadPoolExecutor() as pool:  # Playwright may hold this thread's event loop
        pool.submit(asyncio.run, asyncio.wait_for(call(), 120)).result()
