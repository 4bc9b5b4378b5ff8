"""The manual builds as a site, and a build fails on a broken link or a page that no menu lists."""

import json
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.once

ROOT = Path(__file__).parents[1]


def build(settings, site):
    command = [sys.executable, "-m", "mkdocs", "build", "-f", settings, "--site-dir", site]
    return subprocess.run(command, capture_output=True, text=True, errors="replace")


def test_the_site_builds_strictly_and_every_page_can_be_searched(tmp_path):
    done = build(ROOT / "mkdocs.yml", tmp_path)
    assert done.returncode == 0, done.stderr
    index = json.loads((tmp_path / "search/search_index.json").read_text("utf-8"))
    pages = {f"{each.stem}.html" for each in (ROOT / "docs").glob("*.md")}
    assert pages <= {each["location"] for each in index["docs"]}
    assert (tmp_path / "examples/teapot.toml").is_file()


def test_a_broken_link_a_broken_anchor_and_an_unlisted_page_each_fail_the_build(tmp_path):
    (tmp_path / "docs").mkdir()
    (tmp_path / "docs/index.md").write_text("[a](gone.md) [b](#nowhere) [c](../examples/gone.c)")
    (tmp_path / "docs/unlisted.md").write_text("# Unlisted")
    settings = f"INHERIT: real.yml\nnav: [index.md]\nhooks: ['{ROOT / 'scripts/manual_site.py'}']"
    shutil.copy(ROOT / "mkdocs.yml", tmp_path / "real.yml")
    (tmp_path / "mkdocs.yml").write_text(settings, "utf-8")
    done = build(tmp_path / "mkdocs.yml", tmp_path / "site")
    assert done.returncode != 0
    warnings = [each.partition("\nINFO")[0] for each in done.stderr.split("WARNING")[1:]]
    for cause in ("gone.md", "#nowhere", "gone.c", "unlisted.md"):
        assert any(cause in each for each in warnings), cause
