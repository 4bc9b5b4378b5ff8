"""The report as JUnit XML, which CI servers display: a suite for each scene."""

from __future__ import annotations

import itertools
import re
from collections.abc import Sequence
from xml.etree import ElementTree

from .results import Report, Result

_TAGS = {"failed": "failure", "crashed": "error", "timed out": "error", "skipped": "skipped"}
# XML 1.0 has no way to write these, even escaped.
_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def document(report: Report) -> str:
    root = ElementTree.Element("testsuites", _totals(report.results), name="classic-shading")
    for scene, group in itertools.groupby(report.results, lambda each: each.scene):
        results = list(group)
        suite = ElementTree.SubElement(root, "testsuite", _totals(results), name=scene)
        suite.extend([_case(report, each) for each in results])
    ElementTree.indent(root)
    text = _FORBIDDEN.sub("\ufffd", ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _totals(results: Sequence[Result]) -> dict[str, str]:
    tags = [_TAGS.get(each.status) for each in results]
    return {
        "tests": str(len(results)),
        "failures": str(tags.count("failure")),
        "errors": str(tags.count("error")),
        "skipped": str(tags.count("skipped")),
        "time": f"{sum(each.seconds for each in results):.3f}",
    }


def _case(report: Report, result: Result) -> ElementTree.Element:
    name = result.engine if result.frame is None else f"{result.engine}, frame {result.frame}"
    case = ElementTree.Element(
        "testcase", classname=result.scene, name=name, time=f"{result.seconds:.3f}"
    )
    if result.judged_share is not None:
        figures = {"classic_pixels": result.classic_pixels, "judged_share": result.judged_share}
        if result.shadow_edge:
            figures["shadow_edge_pixels"] = result.shadow_edge.pixels
        properties = ElementTree.SubElement(case, "properties")
        for key, value in figures.items():
            ElementTree.SubElement(properties, "property", name=key, value=str(value))
    lines = [result.detail]
    if result.status in _TAGS:
        problem = ElementTree.SubElement(case, _TAGS[result.status], message=result.detail)
        problem.text = f"{result}\nSee {report.html}\n{result.log}"
        # Jenkins and GitLab show files that are named in this way.
        lines += [f"[[ATTACHMENT|{report.folder / each}]]" for each in result.images.values()]
    ElementTree.SubElement(case, "system-out").text = "\n".join(lines)
    return case
