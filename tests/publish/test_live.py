"""What both live pages share: an exact simulator, a still picture, and both themes."""

import json

import numpy as np
import pytest
from exact import BUILT_IN, Exact, p_value, random_case

import simplicial_sis as sis
from simplicial_sis.publish.live import HERE, process_script

PAGES = {"outbreak": "section_1.html", "explorer": "explore.html"}
RUNS, TIME, POINT = 40_000, 1.2, (1.4, 2.5)
#: The share of runs in which each node ends in each state.
SHARES = """({complex, start, point, time, runs}) => {
  const random = randomNumbers(7), shares = range(process.states).map(() => start.map(() => 0));
  for (let i = 0; i < runs; i++) {
    const run = new Simulation(complex, process, random);
    run.setInfectivities(...point);
    start.forEach((state, node) => run.set(node, state));
    for (const share of [0.3, 1]) run.advance(share * time);
    run.states.forEach((state, node) => (shares[state][node] += 1 / runs));
  }
  return shares;
}"""


@pytest.mark.site
@pytest.mark.parametrize("name", [*BUILT_IN, 0, 1, 2])
def test_the_simulator_follows_the_master_equation(tab, name):
    case = BUILT_IN.get(name) or random_case(name, states=3)
    links = [[0, 1], [0, 2], [1, 2], [1, 3], [2, 3], [3, 4]]
    triangles, start = [[0, 1, 2], [1, 2, 3]], "ISISS"
    exact = Exact(case, sis.Complex(range(5), np.array(links), np.array(triangles)), *POINT)
    expected = exact.by_node(exact.after(exact.certain(start), TIME))

    settings = {
        "complex": {"n": 5, "links": links, "triangles": triangles},
        "start": [case.process.states.index(state) for state in start],
        "point": POINT,
        "time": TIME,
        "runs": RUNS,
    }
    simulator = (HERE / "simulator.js").read_text("utf-8")
    script = f"{simulator}\nconst process = {process_script(case.process)};"
    seen = tab.evaluate(f"() => {{{script} return ({SHARES})({json.dumps(settings)});}}")
    assert p_value(seen, expected, RUNS) > 1e-3


@pytest.mark.site
@pytest.mark.parametrize("name", PAGES)
def test_without_scripts_there_is_a_still_picture(browser, site, name):
    with browser.new_context(java_script_enabled=False) as context:
        tab = context.new_page()
        tab.goto((site / "notebooks" / PAGES[name]).as_uri())
        picture = tab.locator(f"#{name} img")
        assert picture.bounding_box()["height"] > 150 and picture.get_attribute("alt")
        assert tab.locator(f"#{name} button").count() == 0


@pytest.mark.site
@pytest.mark.parametrize("name", PAGES)
def test_its_text_follows_the_theme(tab, site, name):
    def brightness(theme):
        tab.emulate_media(color_scheme=theme)
        tab.goto((site / "notebooks" / PAGES[name]).as_uri())
        fill = tab.locator(f"#{name} .plots text").first.evaluate("(x) => getComputedStyle(x).fill")
        return np.mean([float(part) for part in fill[4:-1].split(",")])

    assert brightness("light") < 80 and brightness("dark") > 175
