format: 1
name: Tank overfill protection (illustrative)
currency: EUR
lifecycle: {duration: 15 years, discount_rate: 5%}
functions:
  overfill:
    subsystems: [level, logic, inlet-valve]
    demand_rate: 0.1 /year
    target_sil: 2
    hazard_cost: 20000000
separations:
  shared: {beta: 10%}
  separate: {beta: 5%, cost_factor: 1.2}
devices:
  radar: {du_rate: 150 FIT, dd_rate: 900 FIT, spurious_rate: 400 FIT, proof_test_coverage: 95%,
          purchase_cost: 4200, design_cost: 900, yearly_cost: 60, repair_cost: 700, test_cost: 150}
  float: {du_rate: 900 FIT, dd_rate: 0 FIT, spurious_rate: 700 FIT, proof_test_coverage: 98%,
          purchase_cost: 600, design_cost: 500, yearly_cost: 20, repair_cost: 300, test_cost: 120}
  relay: {du_rate: 20 FIT, dd_rate: 180 FIT, spurious_rate: 300 FIT, proof_test_coverage: 99%,
          purchase_cost: 1500, design_cost: 2000, yearly_cost: 40, repair_cost: 500, test_cost: 100}
  valve: {du_rate: 1800 FIT, dd_rate: 0 FIT, spurious_rate: 900 FIT, proof_test_coverage: 90%,
          purchase_cost: 14000, design_cost: 3000, yearly_cost: 300, repair_cost: 2500, test_cost: 600}
subsystems:
  level:
    role: sensor
    devices: [radar, float]
    architectures: [1oo1, 1oo2, 2oo3]
    <<: &upkeep {repair_time: 8 h, repair_effort: 2 h, test_time: 1 h}
  logic: {role: logic-solver, devices: [relay], architectures: [1oo1, 1oo2], <<: *upkeep}
  inlet-valve: {role: final-element, devices: [valve], architectures: [1oo1, 1oo2], <<: *upkeep}
designs:
  proposed:
    test_interval: 1 year
    subsystems:
      level: {device: radar, architecture: 2oo3, separation: shared, policy: sequential}
      logic: {device: relay, architecture: 1oo1, policy: parallel}
      inlet-valve: {device: valve, architecture: 1oo2, separation: shared, policy: parallel}
maintenance:
  test_interval: [3 months, 6 months, 1 year]
  max_overhaul_interval: 2 years
plant: {restoration_time: 12 h, test_stop: 4 h, overhaul_stop: 12 h,
        startup_cost: 80000, downtime_cost_per_hour: 4000}
workforce:
  max_repair_time: 8 h
  subsidiary_startup_cost: 20000
  subsidiary_yearly_cost: 10000
  training_cost: 5000
  monthly_wage: 2500
  travel_cost: 400
  schedules:
    12-hour: {hours_per_day: 12, crew_size: 2, daily_pay: 150}
  trips: [{length: 1 week}, {length: 2 weeks, cost_factor: 1.1}]
  rules: {max_time_away: 26 weeks, vacation: 4 weeks}
