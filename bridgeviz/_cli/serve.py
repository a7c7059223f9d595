"""With no command, serve the dashboard."""

import argparse
import sys


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, help="default: 8866, or the next free one")
    add("--host", default="127.0.0.1", help="the address to listen on (%(default)s)")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--max-visitors", type=int, default=12, metavar="N", help="open tabs at once (%(default)s)")
    add("--base-url", default="/", metavar="PATH", help="the path prefix behind a proxy")


def run(args: argparse.Namespace) -> None:
    # jsonschema uses this if it is there, for a format that no page has. It builds a grammar as it
    # loads, which would take longer than all the rest of the server's start.
    sys.modules.setdefault("rfc3987_syntax", None)  # type: ignore[arg-type]
    from bridgeviz._server.serve import serve

    serve(args.host, args.port, args.base_url, args.max_visitors, browser=not args.no_browser)
