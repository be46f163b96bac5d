"""Axe's findings on the page that is open."""

from axe_playwright_python.sync_playwright import Axe

WCAG = {"type": "tag", "values": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"]}
# The rules whose outcome depends on colours or on layout.
LOOKS = ["color-contrast", "link-in-text-block", "target-size", "scrollable-region-focusable"]
WIDE, NARROW = 1360, 390


def violations(page, rules=WCAG):
    options = {"runOnly": rules, "resultTypes": ["violations"]}
    if not page.evaluate("'axe' in window"):
        page.evaluate(Axe().axe_script)
    run = "async options => (await axe.run(options)).violations.map(each => [each.id, each.nodes[0].target])"
    return page.evaluate(run, options)


def problems_in_both_looks(page):
    """Dark on a telephone, and light on a desk."""
    found = []
    for scheme, width, rules in (("dark", NARROW, LOOKS), ("light", WIDE, WCAG)):
        page.emulate_media(color_scheme=scheme)
        page.set_viewport_size({"width": width, "height": 800})
        found += [(scheme, *each) for each in violations(page, rules)]
        found += [(scheme, "too wide")] * (page.evaluate("document.documentElement.scrollWidth") > width)
    return found
