"""With no command, serve the dashboard."""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=int, help="default: 8866, or the next free one")
    add("--host", default="127.0.0.1", help="the address to listen on (%(default)s)")
    add("--no-browser", action="store_true", help="do not open a browser")
    add("--max-visitors", type=int, default=12, metavar="N", help="open tabs at once (%(default)s)")
    add("--base-url", default="/", metavar="PATH", help="the path prefix behind a proxy")


def run(args: argparse.Namespace) -> None:
    from bridgeviz._server.serve import serve

    serve(args.host, args.port, args.base_url, args.max_visitors, browser=not args.no_browser)
