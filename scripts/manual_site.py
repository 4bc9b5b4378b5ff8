"""MkDocs hooks that bring the changelog and the examples, which lie outside docs/, into the site.

Pages link to them as ../CHANGELOG.md and ../examples/..., which also works in the repository.
"""

from __future__ import annotations

from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).resolve().parents[1]


def on_files(files: Files, config: MkDocsConfig) -> Files:
    """Add the changelog, each example, and a page for each folder of examples that lists it."""
    for path in (ROOT / "CHANGELOG.md", ROOT / "examples", *_examples(ROOT / "examples", "**/*")):
        name = path.relative_to(ROOT).as_posix()
        if path.is_file():
            files.append(File.generated(config, name, abs_src_path=str(path)))
            continue
        links = (f"- [{x.name}]({x.name}{'/index.md' * x.is_dir()})" for x in _examples(path, "*"))
        page = "\n".join([f"# {name}", "", *links])
        files.append(File.generated(config, f"{name}/index.md", content=page))
    return files


def on_page_markdown(markdown: str, **unused: object) -> str:
    """Change links that go into or out of docs/ to their places in the site."""
    for folder in filter(Path.is_dir, (ROOT / "examples", *_examples(ROOT / "examples", "**/*"))):
        name = folder.relative_to(ROOT).as_posix()
        markdown = markdown.replace(f"](../{name})", f"]({name}/index.md)")
    return markdown.replace("](../", "](").replace("](docs/", "](")


def _examples(folder: Path, pattern: str) -> list[Path]:
    return sorted(each for each in folder.glob(pattern) if "__pycache__" not in each.parts)
