"""The HTML report in a real browser."""

import math

import plotly.graph_objects
import pytest

from sisctl.optimiser import Optimiser
from sisctl.report_sources import report_of_job
from sisctl.reports import plan_charts, risk_charts
from sisctl.reports.files import write_report
from sisctl.reports.work_chart import work_chart
from tests.evaluation.cases import VERIFICATION, written
from tests.support.browser import opened

POINTS = "#pareto .scatterlayer .point"


def loneliest(page, count, other_than):
    """Of the first `count` points, the one furthest from its neighbour: a click cannot miss it."""
    where = "points => points.map(p => p.getBoundingClientRect()).map(box => [box.x, box.y])"
    places = page.eval_on_selector_all(POINTS, where)[:count]
    gaps = [sorted(math.dist(place, other) for other in places)[1] for place in places]
    return max(set(range(count)) - {other_than}, key=gaps.__getitem__)


def test_works_offline_and_picks_designs(page, sisctl, client, job, tmp_path):
    front = client.designs(job)
    file = tmp_path / "report.html"
    assert sisctl("report", job, "-o", file, "--design", front[1].name).returncode == 0
    assert file.stat().st_size < 8e6
    with opened(page, file) as events:
        assert front[1].name in page.inner_text("#requirements h2")
        assert client.job(job).case_hash in page.inner_text("#basis")
        assert f"{front[1].lifecycle_cost:,.0f}" in page.inner_text("#picked-figures")
        assert page.locator("#subsystems tbody tr").count() == 2
        # The Pareto plot, then PFD(t), the calendar and the roster of each design.
        assert page.locator(".js-plotly-plot").count() == 1 + 3 * page.locator("article").count()

        index = loneliest(page, len(front), other_than=1)
        page.locator(POINTS).nth(index).click(force=True)
        page.locator("#picked-figures", has_text=f"{front[index].lifecycle_cost:,.0f}").wait_for()
        assert front[index].subsystems[1].choice.device in page.inner_text("#picked-choices")

        page.select_option("#picked-name", label=front[1].name)
        assert f"{front[1].lifecycle_cost:,.0f}" in page.inner_text("#picked-figures")

        page.emulate_media(media="print")
        assert page.evaluate("document.querySelector('main').scrollWidth") <= 960
        assert events == []


def test_a_verification_shows_no_figure_that_it_lacks(page, sisctl, tmp_path):
    file = tmp_path / "report.html"
    assert sisctl("report", written(tmp_path, VERIFICATION), "-o", file).returncode == 0
    with opened(page, file, width=420) as events:
        assert page.inner_text(".headline") == "Design double reaches SIL 2."
        assert page.locator(".tiles dt").all_inner_texts() == ["PFDavg", "Integrity", "Proof test"]
        assert page.locator("#pareto, .costs").count() == 0
        assert page.locator("article").first.locator(".channels i").count() == 1 + 2
        assert page.evaluate("document.documentElement.scrollWidth") <= 420
        assert events == []


def test_users_text_stays_text(page, odd_report, tmp_path):
    file, case = tmp_path / "report.html", odd_report.case
    write_report(odd_report, file)
    with opened(page, file) as events:
        assert page.inner_text("h1") == case.name
        assert case.devices[0].vendor in page.inner_text("#requirements")
        assert case.subsystems[1].name in page.inner_text("#picked-choices")
        drawn = " ".join(page.locator("figure svg text").all_text_contents())
        schedule = case.workforce.schedules[0].name
        for text in (case.currency, case.subsystems[1].name, case.designs[1].name, schedule):
            assert text in drawn
        assert page.locator("main img, main u, figure svg a").count() == 0
        assert "W" * 200 not in drawn
        page.emulate_media(media="print")
        assert page.evaluate("document.querySelector('main').scrollWidth") <= 960
        assert events == []


def test_charts_keep_to_plotly_s_schema_and_plot_the_figures(job_report):
    case, design = job_report.case, job_report.chosen
    pareto, curve, _, roster = (
        plotly.graph_objects.Figure(chart)
        for chart in (
            risk_charts.pareto_chart(job_report, job_report.designs),
            risk_charts.pfd_chart(case.functions[0], design.functions[0]),
            plan_charts.calendar_chart(case, design),
            plan_charts.roster_chart(case.workforce, design.roster),
        )
    )
    assert pareto.data[0].y == pytest.approx([d.pfd_avg for d in job_report.designs], rel=1e-4)
    assert max(curve.data[0].y) == pytest.approx(design.functions[0].curve.peak_pfd, rel=1e-3)
    trips = (trip for person in design.roster.employees for trip in person.trips)
    assert sum(roster.data[0].x) == sum(trip.weeks for trip in trips)


def test_the_plot_rings_the_case_s_own_design_when_that_is_chosen(client, job):
    report = report_of_job(Optimiser(client), job, "today")
    ring = risk_charts.pareto_chart(report, [*report.designs, report.chosen])["data"][-1]
    assert ring["hovertext"] == ["today"]
    assert report.chosen.roster.employees


def test_a_plant_s_functions_can_be_searched_sorted_opened_and_printed(
    page, plant_report, tmp_path
):
    file, functions = tmp_path / "report.html", plant_report.chosen.functions
    write_report(plant_report, file)
    names = page.locator("#functions .wide > table > tbody > tr:visible > :first-child")
    with opened(page, file) as events:
        assert (names.count(), names.first.inner_text()) == (30, "<b>SIF-x</b>")
        assert page.locator("#functions .js-plotly-plot").count() == 0
        page.click("#functions .more")
        page.click("#functions th:has-text('PFDavg') button")
        by_pfd = {each.name: float(f"{each.pfd_avg:.2e}") for each in functions}
        assert [by_pfd[name] for name in names.all_inner_texts()] == sorted(by_pfd.values())

        page.fill("#functions input", "sif-17")
        assert names.all_inner_texts() == ["SIF-17"]
        names.first.click()
        assert "XT-17" in page.inner_text(".opened .diagram")
        mean = page.eval_on_selector(".opened .js-plotly-plot", "plot => plot.data[1].y[0]")
        assert mean == next(each.pfd_avg for each in functions if each.name == "SIF-17")

        page.emulate_media(media="print")
        page.evaluate("dispatchEvent(new Event('beforeprint'))")
        assert names.count() == page.locator("#printed-functions .js-plotly-plot").count() == 32
        assert page.evaluate("document.querySelector('main').scrollWidth") <= 960
        assert events == []


def test_the_crews_in_the_chart_cover_each_week_s_work(plant_report):
    design = plant_report.chosen
    *crews, work = plotly.graph_objects.Figure(work_chart(design, design.calendar, 60)).data
    assert work.y == pytest.approx(design.calendar.work_hours, rel=1e-3)
    assert all(can >= hours for can, hours in zip(crews[0].y, work.y, strict=False))
    assert set(crews[-1].y) == {60 * count for count in design.roster.crews_on_site}
