"""Invented plants of any size, as the documents of case files.

Each function has a sensor and a final element of its own. A process unit shares a logic solver,
and a few functions share an isolation valve. The figures are made up, in the usual ranges.
"""

import random

FUNCTIONS_PER_UNIT = 25
FUNCTIONS_PER_ISOLATION = 5
# By kind, a premium and a standard make: λDU, λDD and λS in FIT, proof-test coverage, price.
SENSORS = {
    "pressure": [(100, 650, 320, 0.95, 3600), (280, 750, 480, 0.9, 1900)],
    "level": [(230, 1100, 520, 0.93, 8500), (650, 700, 850, 0.94, 4200)],
    "flow": [(150, 950, 420, 0.95, 5200), (380, 800, 450, 0.9, 2600)],
    "flame": [(320, 1700, 650, 0.97, 4400), (580, 2300, 1000, 0.95, 2700)],
}
FINAL_ELEMENTS = {
    "esd-valve": [(900, 0, 680, 0.95, 85_000), (2000, 0, 1150, 0.92, 44_000)],
    "trip-valve": [(780, 0, 520, 0.95, 17_000), (1650, 0, 880, 0.92, 8500)],
    "contactor": [(280, 0, 380, 0.98, 8500), (620, 0, 640, 0.98, 4800)],
}
LOGIC_SOLVERS = {"logic": [(9, 2300, 850, 0.99, 62_000), (38, 1600, 1400, 0.99, 36_000)]}
MAKES = ("premium", "standard")
RUNNING = ["sequential", "staggered"]


def invented_plant(functions, seed=1, *, installed=False, unmanned=False):
    builder = _Builder(random.Random(seed), installed)
    for number in range(functions):
        builder.add_function(number)
    return {
        "format": 1,
        "name": f"Invented plant with {functions} functions",
        "currency": "USD",
        "lifecycle": {"duration": "24 years", "discount_rate": 0.07},
        "plant": {
            "restoration_time": "1 h",
            "trip_restart_time": "2 h",
            "test_stop": "24 h",
            "overhaul_stop": "96 h",
            "startup_cost": 0,
            "downtime_cost_per_hour": 2500,
        },
        "functions": builder.functions,
        "subsystems": builder.subsystems,
        "devices": dict(_devices()),
        "separations": {
            "together": {"beta": 0.08, "beta_d": 0.04},
            "apart": {"beta": 0.03, "beta_d": 0.02, "cost_factor": 1.3},
        },
        "maintenance": {
            "test_interval": [f"{weeks} weeks" for weeks in (13, 26, 52, 104, 208)],
            "per_subsystem": True,
            "overhaul_interval": "208 weeks",
        },
        "workforce": crews_in_hours(min_crews=0 if unmanned else 1),
    }


def crews_in_hours(**changes):
    return {
        "crew_hours": "60 h",
        "contract_crew_cost": 21_000,
        "subsidiary_startup_cost": 0,
        "subsidiary_yearly_cost": 0,
        "training_cost": 17_000,
        "monthly_wage": 4600,
        "travel_cost": 1500,
        "schedules": {"days": {"hours_per_day": 12, "crew_size": 2, "daily_pay": 390}},
        "trips": [{"length": f"{weeks} weeks", "cost_factor": 1} for weeks in (1, 2)],
        "rules": {"max_time_away": "20 weeks", "vacation": "4 weeks", "rest_after_trip": 1},
    } | changes


def _devices():
    for kind, makes in (SENSORS | FINAL_ELEMENTS | LOGIC_SOLVERS).items():
        for make, (undetected, detected, safe, coverage, price) in zip(MAKES, makes, strict=True):
            dangerous = undetected + detected
            yield (
                f"{make}-{kind}",
                {
                    "dangerous_rate": f"{dangerous} FIT",
                    "diagnostic_coverage": round(detected / dangerous, 6),
                    "spurious_rate": f"{safe} FIT",
                    "proof_test_coverage": coverage,
                    "purchase_cost": price,
                    "design_cost": 2800 + price // 4,
                    "yearly_cost": price // 48,
                    "repair_cost": price // 5,
                    "test_cost": 160 + price // 42,
                    "renewal_cost": price // 3,
                },
            )


class _Builder:
    def __init__(self, rng, installed):
        self.rng, self.installed = rng, installed
        self.functions, self.subsystems = {}, {}

    def add_function(self, number):
        rng = self.rng
        (sil,) = rng.choices([1, 2, 3], [5, 4, 1])
        parts = [
            self.sensor(f"XT-{number}", sil),
            self.logic_solver(f"PLC-{number // FUNCTIONS_PER_UNIT}"),
            self.final_element(f"XV-{number}", sil),
        ]
        if sil < 3 and rng.random() < 0.6:
            parts.append(self.final_element(f"ESDV-{number // FUNCTIONS_PER_ISOLATION}", 3))
        self.functions[f"SIF-{number}"] = {
            "subsystems": parts,
            "demand_rate": f"{rng.choice([0.02, 0.05, 0.1])} /year",
            "hazard_cost": rng.choice([1, 2, 5]) * 10 ** (5 + sil),
            "target_sil": sil,
            "max_pfd": rng.choice([3, 5, 8]) / 10 ** (sil + 1),
        }

    def sensor(self, tag, sil):
        work = {"test_effort": f"{self.rng.choice([2, 4, 8])} h", "repair_effort": "6 h"}
        entry = {"role": "sensor", "policies": RUNNING, **work}
        return self.add(tag, self.rng.choice([*SENSORS]), sil, ["1oo1", "1oo2", "2oo3"], entry)

    def logic_solver(self, tag):
        work = {"test_effort": "12 h", "repair_effort": "4 h"}
        entry = {"role": "logic-solver", "policies": ["sequential"], **work}
        return self.add(tag, "logic", 3, ["1oo2", "2oo3"], entry)

    def final_element(self, tag, sil):
        kind = self.rng.choice([*FINAL_ELEMENTS])
        has_bypass = kind != "esd-valve" and self.rng.random() < 0.6
        entry = {
            "role": "final-element",
            "policies": RUNNING if has_bypass else ["parallel"],
            "test_effort": f"{self.rng.choice([6, 10, 16])} h",
            "repair_effort": "16 h",
            "mission_time": "12 years",
        }
        if kind == "esd-valve":
            entry["partial_test"] = {"coverage": 0.6, "interval": "13 weeks"}
        return self.add(tag, kind, sil, ["1oo1", "1oo2", "1oo3"], entry)

    def add(self, tag, kind, sil, architectures, entry):
        entry |= {"repair_time": "24 h", "test_time": "2 h"}
        if self.installed:
            entry["installed"] = {
                "device": f"{MAKES[0] if sil == 3 else self.rng.choice(MAKES)}-{kind}",
                "architecture": architectures[sil > 1],
                "separation": "apart" if sil == 3 else "together",
                "policy": entry["policies"][0],
                "test_interval": "52 weeks",
            }
        else:
            entry |= {"devices": [f"{m}-{kind}" for m in MAKES], "architectures": architectures}
        self.subsystems.setdefault(tag, entry)
        return tag
