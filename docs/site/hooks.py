"""What MkDocs needs, so that pages written for GitHub also make a site that works offline."""

import html
import re
from pathlib import Path

from latex2mathml.converter import convert
from mkdocs.structure.files import File

import jotrd

ROOT = Path(__file__).parents[2]
LINK_OUT_OF_DOCS = re.compile(r"\]\(\.\./([^)]+)\)")
DISPLAYED_FORMULA = re.compile(r"^```math\n(.*?)\n```$", re.MULTILINE | re.DOTALL)
INLINE_FORMULA = re.compile(r'<span class="arithmatex">\\\((.*?)\\\)</span>', re.DOTALL)


def address_of_copy(path: str) -> str:
    """A browser shows a `.txt` file, but it downloads the others, which suits only a notebook."""
    return f"source/{path}" if path.endswith(".ipynb") else f"source/{path}.txt"


def on_files(files, config):
    """Copy the examples and source files that the pages link to into the site."""
    pages = files.documentation_pages()
    linked = {path for page in pages for path in LINK_OUT_OF_DOCS.findall(page.content_string)}
    for path in sorted(linked):
        if (ROOT / path).is_file():  # MkDocs reports the link to any other as broken.
            source = str(ROOT / path)
            files.append(File.generated(config, address_of_copy(path), abs_src_path=source))
    return files


def on_page_markdown(markdown, page, **_):
    """Link to those copies, typeset displayed formulas, and add the reference to its page."""
    markdown = LINK_OUT_OF_DOCS.sub(lambda link: f"]({address_of_copy(link[1])})", markdown)
    markdown = DISPLAYED_FORMULA.sub(
        lambda formula: f'<div class="formula">{convert(formula[1], display="block")}</div>',
        markdown,
    )
    if page.file.src_uri == "python.md":
        names = [
            *sorted(jotrd.__all__, key=str.lower),
            "testing.assert_holds",
            "testing.assert_optimal",
        ]
        markdown += "\n## Each name in detail\n" + "".join(f"\n::: jotrd.{n}\n" for n in names)
    return markdown


def on_page_content(content, **_):
    """Typeset inline formulas. They become MathML, which browsers draw without a script."""
    return INLINE_FORMULA.sub(lambda formula: convert(html.unescape(formula[1])), content)
