# A small installed plant, to edit into your own: `sisctl init plant.xlsx` writes it as a workbook.
# All figures are illustrative: they are invented, so replace them with your plant's.
#   sisctl evaluate FILE   verifies today's test plan
#   sisctl submit FILE     searches for better test intervals, with their crews
format: 1
name: Small plant (illustrative)
currency: EUR
lifecycle: {duration: 20 years, discount_rate: 5%}

functions:
  SIF-01 High pressure:
    {subsystems: [PT-101, PLC, XV-101], demand_rate: 0.1 /year, target_sil: 2, hazard_cost: 20000000}
  SIF-02 High level:
    {subsystems: [LT-102, PLC, XV-101], demand_rate: 0.2 /year, target_sil: 2, hazard_cost: 5000000}
  SIF-03 Low level:
    {subsystems: [LT-103, PLC, XV-102], demand_rate: 0.2 /year, target_sil: 1, hazard_cost: 1000000}

subsystems:  # what a subsystem leaves out comes from the defaults below
  PT-101: {role: sensor, installed: {device: pressure, architecture: 2oo3, separation: standard, test_interval: 12 months}}
  LT-102: {role: sensor, installed: {device: radar, architecture: 1oo2, separation: standard, test_interval: 12 months}}
  LT-103: {role: sensor, installed: {device: radar, architecture: 1oo1, test_interval: 12 months}}
  PLC: {role: logic-solver, installed: {device: controller, architecture: 1oo2, separation: segregated, test_interval: 24 months}}
  XV-101: {role: final-element, type: stroked valve,
           installed: {device: ball valve, architecture: 1oo2, separation: standard, test_interval: 12 months}}
  XV-102: {role: final-element, installed: {device: ball valve, architecture: 1oo1, test_interval: 12 months}}

defaults:  # by role, or by a type of your own
  sensor: {policies: sequential, repair_time: 8 h, repair_effort: 4 h, test_time: 1 h, test_effort: 3 h}
  logic-solver: {policies: sequential, repair_time: 8 h, repair_effort: 2 h, test_time: 2 h, test_effort: 8 h}
  final-element: {policies: parallel, repair_time: 24 h, repair_effort: 12 h, test_time: 2 h, test_effort: 6 h,
                  mission_time: 12 years}
  stroked valve: {partial_test: {coverage: 60%, interval: 3 months}}

devices:
  pressure: {du_rate: 120 FIT, dd_rate: 700 FIT, spurious_rate: 300 FIT, proof_test_coverage: 95%,
             purchase_cost: 3500, design_cost: 900, yearly_cost: 60, repair_cost: 700, test_cost: 150}
  radar: {du_rate: 250 FIT, dd_rate: 1200 FIT, spurious_rate: 500 FIT, proof_test_coverage: 92%,
          purchase_cost: 6000, design_cost: 900, yearly_cost: 80, repair_cost: 900, test_cost: 200}
  controller: {du_rate: 20 FIT, dd_rate: 2000 FIT, spurious_rate: 900 FIT, proof_test_coverage: 99%,
               purchase_cost: 40000, design_cost: 15000, yearly_cost: 800, repair_cost: 4000, test_cost: 500}
  ball valve: {du_rate: 1500 FIT, dd_rate: 0 FIT, spurious_rate: 900 FIT, proof_test_coverage: 90%,
               purchase_cost: 18000, design_cost: 3000, yearly_cost: 300, repair_cost: 2500, test_cost: 600}

separations:
  standard: {beta: 7%, beta_d: 5%}
  segregated: {beta: 4%, beta_d: 2%}

maintenance:
  per_subsystem: true
  test_interval: [6 months, 12 months, 24 months, 48 months]
  overhaul_interval: 4 years

plant: {restoration_time: 12 h, test_stop: 8 h, overhaul_stop: 96 h,
        startup_cost: 0, downtime_cost_per_hour: 4000}

workforce:  # crews visit an unmanned site; for staff who are there anyway, give only hourly_cost
  crew_hours: 60 h
  min_crews: 0
  contract_crew_cost: 15000
  subsidiary_startup_cost: 0
  subsidiary_yearly_cost: 0
  training_cost: 5000
  monthly_wage: 3500
  travel_cost: 400
  schedules:
    days: {hours_per_day: 12, crew_size: 2, daily_pay: 250}
  trips: [{length: 1 week}, {length: 2 weeks}]
  rules: {max_time_away: 26 weeks, vacation: 4 weeks}
