"""The scripts and styles in `static/`, and plotly.js, as a browser gets them.

anywidget takes one module and one sheet, as text. So the modules travel inside `static/loader.js`,
which gives each its address in the browser. Nothing is built or rewritten beforehand.
"""

import json
import re
from pathlib import Path

_STATIC = Path(__file__).parent / "static"
_IMPORT = re.compile(r'^(?:import|\}) [^;]*?"\./(\w+)\.js";$', re.MULTILINE)


def script(name: str) -> str:
    """One module that runs the named one, with all that it imports."""
    modules = _with_imports(name)
    return f"const MODULES = {json.dumps(modules)};\n{_read('loader.js')}"


def _with_imports(name: str) -> dict[str, str]:
    """The text of a module and of all that it needs, each after those that it imports."""
    text = _read(f"{name}.js")
    found: dict[str, str] = {}
    for other in _IMPORT.findall(text):
        if other not in found:
            found |= _with_imports(other)
    return found | {name: text}


def style(*names: str) -> str:
    """The shared styles, and then the named ones."""
    return "\n".join(_read(f"{name}.css") for name in ("plot", "style", *names))


def plotly_js() -> bytes:
    from plotly.offline import get_plotlyjs  # the server need not load plotly before it listens

    return get_plotlyjs().encode()


def _read(name: str) -> str:
    return (_STATIC / name).read_text("utf-8")
