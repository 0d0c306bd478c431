"""The report, in a real Chromium."""

import json
import os
import shutil
from pathlib import Path

import pytest
from campaigns import HUNDRED, control, field, still, tracks
from conftest import scenario
from fits import COUNTS, DECAY, TIMES, fit, numbers_of, write_table
from plans import CULL, best_plan
from selenium import webdriver
from selenium.webdriver.chrome.service import Service
from selenium.webdriver.common.by import By
from selenium.webdriver.common.keys import Keys
from selenium.webdriver.support.ui import WebDriverWait

from trials import ONE, empty, simulate

from tools.results import overrides, run, skerry

COARSE = {"Domain/Cell size": 0.5, "Time/Step": 0.05}


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    for flag in (
        "headless",
        "disable-gpu",
        "disable-quic",
        "no-first-run",
        "disable-background-networking",
        "disable-component-update",
        "disable-sync",
        "window-size=1300,1000",
        *(["no-sandbox"] if os.geteuid() == 0 else []),
    ):
        options.add_argument("--" + flag)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


def open_report(browser, *arguments):
    """The page's text. It must load nothing else, and log nothing."""
    skerry("report", *arguments, "-o", "page.html")
    browser.get(Path("page.html").resolve().as_uri())
    WebDriverWait(browser, 60).until(
        lambda _: browser.execute_script("return document.body.dataset.readyAfter")
    )
    assert browser.get_log("browser") == []
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0
    return browser.find_element(By.TAG_NAME, "main").text


def map_images(browser):
    return browser.execute_script(
        "return [...document.querySelectorAll('canvas.map')].map(canvas => canvas.toDataURL())"
    )


def plotted(browser, chart):
    return browser.execute_script(
        "return Object.values(Chart.instances)[arguments[0]].data.datasets.map(set => set.data)", chart
    )


def test_a_run_has_its_story_its_totals_and_a_working_slider(browser):
    name = "<script>alert(1)<!--"
    results = run(
        scenario("marion/cats"),
        Path("cats"),
        COARSE | {"Zone Marion/Where": "lon < 37.75", f"Zone {name}/Where": 1, "Time/End": 20},
    )
    text = open_report(browser, "cats")
    assert name in text and len(browser.find_elements(By.TAG_NAME, "script")) == 3
    assert (
        "They reach “Marion” by year" in text
        and "Phase portraits" in text
        and "5000 * exp(-coast / 2)" in text
    )
    assert [point["y"] for point in plotted(browser, 1)[-1]] == pytest.approx(results.series("C"), rel=1e-5)

    slider = browser.find_element(By.CSS_SELECTOR, "input[type=range]")
    last = map_images(browser)
    slider.send_keys(Keys.HOME)
    assert browser.find_element(By.TAG_NAME, "output").text == "year 0"
    assert map_images(browser)[0] != last[0] and map_images(browser)[1] != last[1]
    slider.send_keys(Keys.END)
    assert map_images(browser) == last
    assert browser.get_log("browser") == []


def test_warnings_and_verified_errors_are_shown(browser):
    coarse = {"Domain/Cell size": 2, "Time/Step": 0.05, "Parameters/d_c": 0.2, "Time/End": 12}
    warnings = run(scenario("marion/cats"), Path("cats"), coarse).summary["warnings"]
    text = open_report(browser, "cats")
    assert (
        warnings
        and all(warning in text for warning in warnings)
        and "±" in text
        and "Every fate holds" not in text
    )
    printed = skerry("verify", scenario("marion/cats"), "-o", "cats", *overrides(coarse))
    text = open_report(browser, "cats")
    assert printed.splitlines()[-2] in text and "±" in text
    run(scenario("marion/cats"), Path("later"), coarse | {"Parameters/r_c": 0.5})
    assert "±" in open_report(browser, "cats", "later")
    assert browser.get_log("browser") == []


def test_the_demos_page_is_small(browser):
    run(scenario("kerguelen/invasion"), Path("demo"), {"Domain/Cell size": 0.5, "Time/Step": 0.25})
    assert "Cats: first present at year 20" in open_report(browser, "demo")
    assert Path("page.html").stat().st_size <= 10e6
    shutil.rmtree("demo")


PEST = {"Domain/Shape": "point", "Model/Name": "custom", "Model/Species": "rats", "Time/End": 5}
PEST |= {"Model/Rates/rats": "rats * (1 - rats/1000)", "Initial/rats": 1000, "Control bait/Species": "rats"}


@pytest.mark.parametrize("has_native", [False, True])
def test_a_comparison_knows_the_pest_from_the_species_to_be_saved(browser, has_native):
    native = {
        "Model/Species": "rats, skinks",
        "Model/Rates/skinks": "-rats * skinks / 1e4",
        "Initial/skinks": 99,
    }
    for name, rate in (("light", 0.5), ("hard", 3)):
        run(Path(empty()), Path(name), PEST | (native if has_native else {}) | {"Control bait/Rate": rate})
    text = open_report(browser, "light", "hard")
    assert "“hard” leaves the fewest rats: 0.03, against 521" in text and "rats saved" not in text
    assert ("“hard” saves the most skinks" in text) == has_native == ("saved" in text.lower())


def test_a_native_that_is_caught_by_accident_is_no_pest(browser):
    settings = PEST | {"Model/Species": "rats, skinks", "Model/Rates/skinks": "-rats * skinks / 1e4"}
    settings |= {"Initial/skinks": 99, "Control bycatch/Species": "skinks", "Control bycatch/Rate": 0.01}
    for name, rate in (("light", 0.5), ("hard", 3)):
        run(Path(empty()), Path(name), settings | {"Control bait/Rate": rate})
    text = open_report(browser, "light", "hard")
    assert "“hard” saves the most skinks" in text and "fewest skinks" not in text


def test_a_species_that_a_control_does_not_affect_is_not_saved(browser):
    settings = PEST | {"Model/Species": "rats, skinks", "Model/Rates/skinks": 0, "Initial/skinks": 99}
    for name, rate in (("light", 0.5), ("hard", 3)):
        run(Path(empty()), Path(name), settings | {"Control bait/Rate": rate})
    text = open_report(browser, "light", "hard")
    assert "Every plan ends with 99 skinks" in text and "saved" not in text.lower()


def test_the_loss_of_a_released_species_is_no_success(browser):
    settings = {"Domain/Shape": "point", "Model/Name": "custom", "Model/Species": "kakapo", "Time/End": 5}
    settings |= {"Model/Rates/kakapo": "0.1 * kakapo", "Chance/Deaths/kakapo": 0.5, "Chance/Replicates": 200}
    for name, count in (("few", 2), ("many", 20)):
        run(Path(empty()), Path(name), settings | {"Release/Species": "kakapo", "Release/Count": count})
    text = open_report(browser, "few", "many")
    assert "the chance that they die out is lowest under “many”" in text and "best chance" not in text


def test_a_tiny_chance_is_rounded_as_a_person_would(browser):
    Path("draws.csv").write_text("first\n1\n2\n3\n5\n80\n90\n100\n110\n120\n130\n140\n150\n")
    settings = {key: value for key, value in CULL.items() if key != "Goal/Minimise"}
    settings |= {"Initial/u": "first", "Goal/Maximise": "eradication(u)"}
    settings |= {"Chance/Deaths/u": 0.3, "Chance/Replicates": 20}
    Path("own.prm").write_text("subsection Parameters\n set first = 100\nend\n")
    skerry("optimise", "own.prm", "-o", "plan", "--posterior", "draws.csv", *overrides(settings))
    text = open_report(browser, "plan")
    assert "under 0.1% to " in text and "0.000" not in text


def test_plans_are_compared(browser):
    birds = {
        plan: run(scenario(f"macquarie/{plan}"), Path(plan), COARSE).series("B")[-1]
        for plan in ("no_action", "cats_only", "both")
    }
    text = open_report(browser, *birds)
    assert "“both” saves the most birds" in text and "Cats (C) removed" in text
    assert plotted(browser, 0)[0] == pytest.approx(
        [total - birds["no_action"] for total in birds.values()], rel=1e-4
    )
    assert len(map_images(browser)) == 9


@pytest.mark.parametrize(
    "name, heading", [("camara/cascade", "Space and time"), ("lotka_volterra/orbit", "Phase portraits")]
)
def test_an_interval_and_a_point(browser, name, heading):
    run(scenario(name), Path("out"), {"Time/End": 50})
    assert heading in open_report(browser, "out")


@pytest.mark.parametrize(
    "options, heading",
    [
        (["--vary", "Parameters/r_b=-0.5:2:6", "--vary", "Parameters/r_c=0.2:2:4:log"], "Regime map"),
        (["--vary", "Parameters/r_c=0.4:1.2:5"], "Bifurcation diagram"),
        (["--vary", "Time/Scheme=strang,lie", "--set", "Time/Step=0.01"], "Bifurcation diagram"),
        (
            [
                "--vary",
                "Parameters/r_b=1.5:2",
                "--vary",
                "Parameters/K_b=1e5:2e5",
                "--sensitivity",
                "--runs",
                16,
            ],
            "Sensitivities",
        ),
    ],
)
def test_each_kind_of_sweep(browser, options, heading):
    skerry("sweep", scenario("thesis/fig_1_4_6"), *options, "-o", "out")
    assert heading in open_report(browser, "out")


def test_the_chance_leads_a_run_a_comparison_and_a_sweep(browser):
    quick = {"Domain/Cell size": 1, "Time/Step": 0.1, "Time/End": 6}
    quick |= {"Chance/Replicates": 20, "Control cat cull/From": 1}
    plan = scenario("macquarie/short_campaign")
    for name, rate in (("light", 2), ("hard", 6)):
        run(plan, Path(name), quick | {"Control cat cull/Rate": rate})
    chance = json.loads(Path("light/chance.json").read_text())["eradication"][0]["probability"]
    text = open_report(browser, "light")
    assert text.index(f"The chance that no cats are left at year 6 is {100 * chance:.1f}%") < text.index(
        "Birds"
    )
    assert "The last survivor" in text and "If the survey “cameras” finds no cats" in text
    text = open_report(browser, "light", "hard")
    assert (
        "“hard” has the best chance of leaving none, 100%" in text and f"+{100 * (1 - chance):.0f} ±" in text
    )
    Path("light/chance.json").unlink()
    assert "the replicates have not finished" in open_report(browser, "light")
    skerry(
        "sweep",
        plan,
        *overrides(quick | {"Chance/Replicates": 2}),
        "--vary",
        "Parameters/r_c=0.5,1",
        "-o",
        "out",
    )
    assert "The chance that none is left" in open_report(browser, "out")


def test_a_fit_has_its_data_over_the_fitted_curve(browser):
    write_table(time=TIMES, count=COUNTS)
    fit(DECAY)
    assert "The data determine 2 of 2" in open_report(browser, "fit")
    observed, fitted = plotted(browser, 0)[:2]
    assert [point["y"] for point in observed] == list(COUNTS)
    assert [point["y"] for point in fitted] == pytest.approx(numbers_of("residuals", "expected"))


def test_a_plan_has_its_sentences_its_maps_and_what_money_buys(browser):
    name = "<b>east"
    found = best_plan(
        CULL
        | {"Domain/Shape": "rectangle", "Domain/Cell size": 0.25, "Parameters/d_u": 0.01, "Time/Step": 0.25}
        | {f"Zone {name}/Where": "x > 0.5", "Initial/u": "100 * x", "Goal/When": "throughout"}
        | {"Choice effort/By": "zone", "Choice effort/Pieces": 2}
    )
    text = open_report(browser, "plan")
    assert name in text and "With the same money spread evenly" in text and "The optimum is local" in text
    assert len(set(map_images(browser))) == 2
    curve, chosen, even = plotted(browser, 1)
    assert chosen == [{"x": found["cost"], "y": found["objective"]}] and chosen[0] in curve
    assert even[0]["y"] == found["even"]["objective"]


def tick_labels(browser):
    """The labels on the horizontal axis of each chart."""
    return browser.execute_script(
        "return Object.values(Chart.instances).map(chart => chart.scales.x.ticks.map(tick => tick.label))"
    )


def test_a_funder_sees_the_users_words_the_works_and_the_costs(browser):
    settings = field(0.4, 0.2, 0.05, 100) | still(200) | {"Time/Start": "2027-05-01", "Time/End": 120}
    settings |= {"Report/Title": "Rats <b>out</b>", "Report/Currency": "NZ$", "Report/Names/u": "ship rats"}
    lines = tracks([(0, 0.04), (0.4, 0.04)], [(0, 0.16), (0.4, 0.16)])
    settings |= control("drop", Tracks=lines, Swath=0.08, Rate=1, To=14, Fixed_cost=5000, Cost_per_km=100)
    settings |= control(
        "grid", Spacing=0.1, g0=0.1, Sigma=0.04, From=31, Nights=10, Person_days_per_night=0.5
    )
    folder = simulate(settings).folder
    text = open_report(browser, "--funder", folder)
    for words in (
        "Rats <b>out</b>",
        "no ship rats are left",
        "on 29 Aug 2027",
        "8 traps, 100 m apart",
        "1 Jun 2027",
    ):
        assert words in text
    assert "NZ$5,080" in text and "80 trap nights 40" in text and "If their risk varies by 50%" in text
    assert len(browser.find_elements(By.TAG_NAME, "svg")) == 2
    assert "Jul 2027" in tick_labels(browser)[0]
    open_report(browser, folder)
    assert all("Jul 2027" in labels for labels in tick_labels(browser))


def test_a_funder_sees_the_whole_cost_of_a_plan(browser):
    settings = ONE | HUNDRED | control("cull", Rate="k", Fixed_cost=100) | {"Choice k/Range": "0, 20"}
    best_plan(settings | {"Goal/Minimise": "u", "Goal/Spending": "1000 * k", "Goal/Budget": 2100})
    text = open_report(browser, "--funder", "plan")
    assert "The plan costs 2,100 in all" in text and "at the rate 2 a" in text


def test_a_funder_page_needs_neither_a_map_nor_chance(browser):
    text = open_report(browser, "--funder", simulate(HUNDRED | control("cull", Rate=1, Cost=10)).folder)
    assert "632" in text  # 100 (1 - 1/e) animals at 10 each
