"""Calendars as tasks: how a request becomes some, and how a worker plans one."""

import functools

from sisopt.model.calendar import WorkPlan, cycle_weeks
from sisopt.model.plant import Lifecycle
from sisopt.model.schedule import planned_weeks
from sisopt.model.workforce import Workforce
from sisopt.stored.v1 import tasks_pb2
from sisopt.v1 import calendar_pb2, scheduling_pb2
from sisopt.wire.codec import read
from sisopt_scheduling import requests
from sisopt_scheduling.calendar.levelling import start_weeks
from sisopt_scheduling.calendar.site import Site
from sisopt_scheduling.calendar.work import weekly_hours
from sisopt_scheduling.records import FORMAT, Kind, Prepared, content_key


def tasks_of(request: scheduling_pb2.PlanCalendarsRequest, job: str) -> list[tuple[str, bytes]]:
    """Check the request, and give a key and a task for each of its plans."""
    requests.check_calendars(request)
    tasks = [
        tasks_pb2.CalendarTask(
            format=FORMAT,
            plan=plan,
            workforce=request.workforce,
            lifecycle=request.lifecycle,
            job=job,
        )
        for plan in request.plans
    ]
    return [(_key(task), task.SerializeToString()) for task in tasks]


def prepare(payload: bytes) -> Prepared:
    task = tasks_pb2.CalendarTask.FromString(payload)
    requests.check_calendar_task(task)
    site = Site.of(read(Workforce, task.workforce), read(Lifecycle, task.lifecycle))
    plan = read(WorkPlan, task.plan)
    return Prepared(_key(task), task.job, functools.partial(planned, plan, site))


def planned(plan: WorkPlan, site: Site) -> tasks_pb2.CalendarOutcome:
    # This brings SciPy, which only a worker with a calendar needs.
    from sisopt_scheduling.calendar.staffing import staffing

    works = plan.subsystems
    periods = [planned_weeks(plan.overhaul_interval_hours), *(w.period_weeks for w in works)]
    weeks = cycle_weeks(periods, site.lifecycle_hours)
    starts = start_weeks(works, weeks, site)
    hours = weekly_hours(works, starts, weeks, is_manned=site.is_manned)
    roster, hired = staffing(hours, site)
    calendar = calendar_pb2.Calendar(
        start_weeks=starts, work_hours=hours.tolist(), contract_crews=hired.tolist()
    )
    return tasks_pb2.CalendarOutcome(format=FORMAT, roster=roster, calendar=calendar)


def _key(task: tasks_pb2.CalendarTask) -> str:
    parts = (task.plan, task.workforce, task.lifecycle)
    return content_key(Kind.CALENDAR, *(each.SerializeToString() for each in parts))
