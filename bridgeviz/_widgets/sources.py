"""The scripts and styles in `static/`, and plotly.js, as a browser gets them.

anywidget takes one module and one sheet, as text. So the modules travel inside `static/loader.js`,
which gives each its address in the browser. Nothing is built or rewritten beforehand.
"""

import json
import re
from importlib.metadata import distribution
from pathlib import Path

_STATIC = Path(__file__).parent / "static"
_IMPORT = re.compile(r'^(?:import|\}) [^;]*?"\./(\w+)\.js";$', re.MULTILINE)
_EXPORT = re.compile(r"^export (?:async )?(?:function|class|const) (\w+)", re.MULTILINE)


def script(*names: str) -> str:
    """One module that runs the last of the named ones, with all that it imports."""
    texts = {name: _read(f"{name}.js") for name in ("handles", "view", *names)}
    plain = [text for text in texts.values() if not (_IMPORT.search(text) or _EXPORT.search(text))]
    entry = texts[names[-1]]
    if plain and entry in plain:  # these share one scope
        shared = ["site", "mount", "library", "theme", "plot"]
        shared += [name for name, text in texts.items() if text not in plain]
        imports = [
            f'import {{ {", ".join(_EXPORT.findall(_read(f"{name}.js")))} }} from "./{name}.js";'
            for name in shared
        ]
        entry = "\n".join([*imports, *plain])
    modules = _imported(entry) | {names[-1]: entry}
    return f"const MODULES = {json.dumps(modules)};\n{_read('loader.js')}"


def _imported(text: str) -> dict[str, str]:
    """The modules that a script needs, each after those that it needs in turn."""
    found: dict[str, str] = {}
    for name in _IMPORT.findall(text):
        if name not in found:
            source = _read(f"{name}.js")
            found |= _imported(source) | {name: source}
    return found


def style(*names: str) -> str:
    """The shared styles, and then the named ones."""
    return "\n".join(_read(f"{name}.css") for name in ("plot", "style", *names))


def plotly_js() -> bytes:
    """From where plotly keeps it, which spares the server a slow import, or else as it offers."""
    try:
        return distribution("plotly").locate_file("plotly/package_data/plotly.min.js").read_bytes()  # type: ignore[attr-defined]
    except (OSError, ImportError):
        from plotly.offline import get_plotlyjs

        return get_plotlyjs().encode()


def _read(name: str) -> str:
    return (_STATIC / name).read_text("utf-8")
