"""The manual's worked example and its links."""

import json
import re
from math import exp, log, sqrt
from statistics import NormalDist

import pytest

from tests.support.needs import ROOT
from xladdin import value
from xladdin.inputs.reader import build_case

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_the_worked_example_agrees_with_margrabe_by_hand_and_with_the_product():
    page = (ROOT / "docs" / "worked-example.md").read_text("utf-8")
    result = value(build_case(json.loads(re.findall(r"```json\n(.*?)```", page, re.DOTALL)[0])))
    normal, total = NormalDist().cdf, 3000
    for a, b, days in ((20, 21, 90), (24, 21, 120)):
        s = 0.6 * sqrt(2 * (1 - exp(-0.1)) * days / 365)
        n1, n2 = (normal(log(a / b) / s + half * s) for half in (0.5, -0.5))
        price = a * n1 - b * n2
        assert f"| {s:.4f} | {n1:.4f} | {n2:.4f} | {price:.4f} | **{3000 * price:,.0f}** |" in page
        total += 3000 * price
    assert result.total == pytest.approx(total)
    for figure in (result.intrinsic, result.total, result.time_value, result.hedges["delta"][0]):
        assert f"**{figure:,.0f}**" in page


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text("utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"
