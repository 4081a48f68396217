"""A CSV file under every figure and table, and each chapter as a notebook that stands alone."""

import json
import re
from pathlib import Path
from typing import Any

import nbformat
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging

logger = logging.getLogger(__name__)


def _output(app: Any, name: str) -> Path:
    return Path(app.env.mystnb_config.output_folder, name)


def _executed(app: Sphinx, page: str) -> Any:
    path = _output(app, f"{page}.ipynb")
    return nbformat.read(path, 4) if path.exists() else None


def publish(app: Sphinx, name: str, text: str) -> str:
    """Put a CSV file in the site, and return its address."""
    path = Path(app.outdir, "data", f"{name}.csv")
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8-sig")  # the mark tells spreadsheets that it is UTF-8
    return f"data/{name}.csv"


def _attach_data(app: Sphinx, doctree: Any, page: str) -> None:
    notebook, figures = _executed(app, page), {name: f for f in doctree.findall(nodes.figure) for name in f["names"]}
    for cell in notebook.cells if notebook else []:
        tables = [output.metadata.csv for output in cell.get("outputs", []) if "csv" in output.get("metadata", {})]
        settings = cell.metadata.get("mystnb", {})
        if not tables:
            continue
        if not {"figure", "image"} <= set(settings) or len(cell.outputs) != 1:
            logger.warning(
                "A cell that calls show() needs a caption, alternative text, and no other output", location=page
            )
            continue
        figure = figures[settings["figure"]["name"]]
        link = nodes.reference("", "Data (CSV)", refuri=publish(app, settings["figure"]["name"], tables[0]))
        figure.next_node(nodes.caption).extend([nodes.Text(" "), link])
        for table in list(figure.findall(nodes.raw)):  # a wide table scrolls, so the keyboard must reach it
            label = settings["image"]["alt"].replace('"', "&quot;")
            html = f'<div class="scrolls" role="region" tabindex="0" aria-label="{label}">{table.astext()}</div>'
            table.replace_self(nodes.raw("", html, format="html"))


def _plain_markdown(text: str, quoted: dict[str, str]) -> str:
    """Resolve what only Sphinx understands: computed numbers, library code, references and boxes."""
    text = re.sub(r"\{glue:text\}`([^`]+)`", lambda match: quoted[match[1]], text)
    text = re.sub(r"\{(?:cite:\w+|ref|doc)\}`([^`<]+?)\s*(?:<[^`]*>)?`", r"\1", text)
    text = re.sub(r"```\{literalinclude\} \.\./(\S+).*?```", r"(The code is in `\1`.)", text, flags=re.DOTALL)
    text = re.sub(r"```\{playground\}.*?```", "(This interactive figure is in the book's page.)", text, flags=re.DOTALL)
    return re.sub(r"^(?::::+(?:\{[\w-]+\})? *|:[\w-]+: .*$|\([\w-]+\)=$)", "", text, flags=re.MULTILINE)


def _offer_notebook(app: Sphinx, page: str, template: str, context: dict[str, Any], doctree: Any) -> None:
    notebook = _executed(app, page) if doctree else None
    if notebook is None:
        return
    glued = _output(app, f"{page}.glue.json")
    values = json.loads(glued.read_bytes()) if glued.exists() else {}
    quoted = {name: output["data"]["text/plain"] for name, output in values.items()}
    cells = []
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            cells.append(nbformat.v4.new_markdown_cell(_plain_markdown(cell.source, quoted)))
        elif "book-only" not in cell.metadata.get("tags", []):
            cells.append(nbformat.v4.new_code_cell(cell.source))
            if caption := cell.metadata.get("mystnb", {}).get("figure", {}).get("caption"):
                cells.append(nbformat.v4.new_markdown_cell(_plain_markdown(caption, quoted)))
    options = app.config.html_theme_options
    address, branch = options["repository_url"], options.get("repository_branch", "main")
    if address:
        install = (
            f"try:\n    import gyrolib\nexcept ImportError:\n    %pip install --quiet mpmath git+{address}@{branch}"
        )
        cells.insert(0, nbformat.v4.new_code_cell(install))
    path = Path(app.outdir, "_sources", f"{page}.ipynb")
    path.parent.mkdir(exist_ok=True)
    nbformat.write(nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": notebook.metadata.kernelspec}), path)
    context["ipynb_source"] = path.name
    if address:
        # Colab cannot open MyST files, so it reads the built notebooks from the branch that is published.
        repository = address.removeprefix("https://github.com/")
        targets = {
            "Binder": f"https://mybinder.org/v2/gh/{repository}/{branch}?urlpath=lab/tree/book/{page}.md",
            "Colab": f"https://colab.research.google.com/github/{repository}/blob/gh-pages/_sources/{page}.ipynb",
        }
        buttons = [
            {"type": "link", "text": name, "tooltip": f"Launch on {name}", "url": url} for name, url in targets.items()
        ]
        group = {
            "type": "group",
            "tooltip": "Launch",
            "icon": "fas fa-rocket",
            "buttons": buttons,
            "label": "launch-buttons",
        }
        context["header_buttons"].append(group)


def _after_theme(app: Sphinx) -> None:
    """Connecting this late puts the handler after the theme starts its buttons, and before it ends them."""
    app.connect("html-page-context", _offer_notebook)


def setup(app: Sphinx) -> None:
    app.connect("doctree-resolved", _attach_data)
    app.connect("builder-inited", _after_theme)
