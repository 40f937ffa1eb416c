"""Small cases whose figures can be worked out by hand."""

from sisctl.reading import read_case

# With instant repair and parallel tests, each PFDavg has a closed form.
VERIFICATION = """\
format: 1
name: Pressure trip
lifecycle: {duration: 20 years}
functions:
  trip: {subsystems: [sensor, valve], demand_rate: 0.1 /year, target_sil: 2}
separations:
  apart: {beta: 10%}
devices:
  PT: {du_rate: 1e-6 /h, dd_rate: 0 /h}
  XV: {du_rate: 2e-6 /h, dd_rate: 0 /h}
subsystems:
  sensor: {role: sensor, repair_time: 0 h}
  valve: {role: final-element, repair_time: 0 h}
designs:
  single:
    test_interval: 1 year
    subsystems:
      sensor: {device: PT, architecture: 1oo1, policy: parallel}
      valve: {device: XV, architecture: 1oo1, policy: parallel}
  double:
    test_interval: 1 year
    subsystems:
      sensor: {device: PT, architecture: 1oo1, policy: parallel}
      valve: {device: XV, architecture: 1oo2, separation: apart, policy: parallel}
"""

# It takes credit for every procedure that the model knows.
PLANT = """\
format: 1
name: Separator
currency: EUR
lifecycle: {duration: 10 years, discount_rate: 0%}
plant: {restoration_time: 12 h, test_stop: 6 h, overhaul_stop: 24 h, startup_cost: 100000,
        downtime_cost_per_hour: 2000}
functions:
  trip: {subsystems: [sensor, valve], demand_rate: 0.1 /year, hazard_cost: 1000000, target_sil: 2}
separations:
  apart: {beta: 5%, beta_d: 2%, cost_factor: 1.25, beta_factors: {2oo3: 1.5}}
devices:
  PT: {vendor: Acme, du_rate: 5e-7 /h, dd_rate: 1.5e-6 /h, spurious_rate: 1e-6 /h,
       purchase_cost: 900, design_cost: 100, yearly_cost: 10, repair_cost: 50, test_cost: 20}
  XV: {du_rate: 2e-6 /h, dd_rate: 0 /h, spurious_rate: 8e-6 /h, proof_test_coverage: 90%,
       purchase_cost: 7000, design_cost: 1000, yearly_cost: 90, repair_cost: 400, test_cost: 300}
  XW: {du_rate: 8e-7 /h, dd_rate: 0 /h, spurious_rate: 2e-6 /h, proof_test_coverage: 90%,
       purchase_cost: 60000, design_cost: 1000, yearly_cost: 90, repair_cost: 400, test_cost: 300}
subsystems:
  sensor: {role: sensor, devices: [PT], architectures: [1oo2, 2oo3], policies: [staggered],
           repair_time: 8 h, repair_effort: 1 h, test_time: 2 h, cross_check: true}
  valve: {role: final-element, devices: [XV, XW], architectures: [1oo1, 1oo2],
          policies: [parallel, sequential], repair_time: 24 h, repair_effort: 2 h, test_time: 3 h,
          mission_time: 5 years, partial_test: {coverage: 60%, interval: 4 weeks, cost: 5}}
maintenance: {test_interval: [26 weeks, 52 weeks], max_overhaul_interval: 104 weeks}
workforce:
  max_repair_time: 8 h
  subsidiary_startup_cost: 1000
  subsidiary_yearly_cost: 1000
  training_cost: 500
  monthly_wage: 100
  travel_cost: 100
  schedules:
    day: {hours_per_day: 12, crew_size: 1, daily_pay: 50}
  trips: [{length: 2 weeks}, {length: 1 week}]
  rules: {max_time_away: 26 weeks, vacation: 4 weeks}
designs:
  today:
    test_interval: 26 weeks
    overhaul_interval: 52 weeks
    subsystems:
      sensor: {device: PT, architecture: 2oo3, separation: apart, policy: staggered}
      valve: {device: XV, architecture: 1oo2, separation: apart, policy: sequential}
"""

# Installed equipment with instant repair, whose every figure has a closed form.
INSTALLED = """\
format: 1
name: Tank
currency: EUR
lifecycle: {duration: 12 years, discount_rate: 0%}
plant: {restoration_time: 6 h, test_stop: 10 h, overhaul_stop: 100 h, startup_cost: 0,
        downtime_cost_per_hour: 1000}
maintenance: {test_interval: [1 year, 2 years, 3 years, 4 years, 8 years], per_subsystem: true,
              overhaul_interval: 4 years}
workforce: {hourly_cost: 200}
functions:
  overfill: {subsystems: [sensor, inlet], demand_rate: 0.1 /year, hazard_cost: 1e5, target_sil: 1,
             max_pfd: 0.05}
  dry-run: {subsystems: [sensor, outlet], demand_rate: 0.2 /year, hazard_cost: 1e5, target_sil: 1,
            production_loss: 50%}
x-prices: &prices {purchase_cost: 5000, design_cost: 0, yearly_cost: 0, repair_cost: 0}
devices:
  PT: {du_rate: 1e-6 /h, dd_rate: 0 /h, spurious_rate: 1e-6 /h, <<: *prices, test_cost: 300}
  XV: {du_rate: 2e-6 /h, dd_rate: 0 /h, spurious_rate: 2e-6 /h, <<: *prices, test_cost: 900}
x-valve: &valve
  {role: final-element, repair_time: 0 h, repair_effort: 10 h, policies: parallel,
   installed: {device: XV, architecture: 1oo1, test_interval: 1 year}}
subsystems:
  sensor: {role: sensor, repair_time: 0 h, repair_effort: 4 h, test_time: 0 h, test_effort: 1 h,
           policies: sequential,
           installed: {device: PT, architecture: 1oo1, test_interval: 2 years}}
  inlet: {<<: *valve, test_effort: 5 h}
  outlet: {<<: *valve, test_time: 3 h, production_loss: 50%}
designs:
  stretched:
    subsystems:
      inlet: {test_interval: 3 years}
      outlet: {test_interval: 2 years}
"""


def written(folder, text, *replacements):
    """The case as a file, after each (old, new) replacement."""
    for old, new in replacements:
        assert old in text
        text = text.replace(old, new)
    path = folder / "case.yaml"
    path.write_text(text, encoding="utf-8")
    return path


def loaded(folder, text, *replacements):
    return read_case(written(folder, text, *replacements)).message
