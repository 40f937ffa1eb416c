format: 1
name: Offshore separator (illustrative)
currency: USD
lifecycle: {duration: 20 years, discount_rate: 7%}
plant:
  restoration_time: 10 h
  trip_restart_time: 6 h
  test_stop: 8 h
  overhaul_stop: 3 days
  startup_cost: 1500000
  overhaul_cost: 250000
  downtime_cost_per_hour: 30000
functions:
  high-pressure:
    subsystems: [pressure, logic, inlet-valve]
    demand_rate: 0.2 /year
    hazard_cost: 150000000
    target_sil: 3
  high-level:
    subsystems: [level, logic, inlet-valve]
    demand_rate: 0.5 /year
    hazard_cost: 8000000
    target_sil: 2
  gas-blow-by:
    subsystems: [level, logic, liquid-valve]
    demand_rate: 0.1 /year
    hazard_cost: 40000000
    target_sil: 2
    max_pfd: 5e-3
separations:
  common: {beta: 8%, beta_d: 4%, beta_factors: {2oo3: 1.5}}
  segregated: {beta: 4%, beta_d: 2%, cost_factor: 1.3, beta_factors: {2oo3: 1.5}}
devices:
  pressure-tx:
    {du_rate: 70 FIT, dd_rate: 450 FIT, spurious_rate: 250 FIT, proof_test_coverage: 95%,
     purchase_cost: 3800, design_cost: 6000, yearly_cost: 150, repair_cost: 1500, test_cost: 300}
  guided-radar:
    {du_rate: 180 FIT, dd_rate: 1100 FIT, spurious_rate: 500 FIT, proof_test_coverage: 92%,
     purchase_cost: 8500, design_cost: 9000, yearly_cost: 200, repair_cost: 2500, test_cost: 450}
  displacer:
    {du_rate: 650 FIT, dd_rate: 500 FIT, spurious_rate: 900 FIT, proof_test_coverage: 95%,
     purchase_cost: 4500, design_cost: 7000, yearly_cost: 350, repair_cost: 1800, test_cost: 450}
  safety-plc:
    {du_rate: 25 FIT, dd_rate: 2400 FIT, spurious_rate: 1500 FIT, proof_test_coverage: 99%,
     purchase_cost: 60000, design_cost: 45000, yearly_cost: 4000, repair_cost: 6000, test_cost: 2000}
  ball-valve:
    {du_rate: 2100 FIT, dd_rate: 0 FIT, spurious_rate: 1200 FIT, proof_test_coverage: 92%,
     purchase_cost: 70000, design_cost: 25000, yearly_cost: 1500, repair_cost: 18000,
     test_cost: 2500, renewal_cost: 30000}
  axial-valve:
    {du_rate: 950 FIT, dd_rate: 0 FIT, spurious_rate: 800 FIT, proof_test_coverage: 95%,
     purchase_cost: 160000, design_cost: 30000, yearly_cost: 1800, repair_cost: 26000,
     test_cost: 2500, renewal_cost: 55000}
subsystems:
  pressure: &transmitters
    role: sensor
    devices: [pressure-tx]
    architectures: [1oo2, 2oo3]
    policies: [sequential, staggered]
    repair_time: 12 h
    repair_effort: 3 h
    test_time: 1 h
  level:
    <<: *transmitters
    devices: [guided-radar, displacer]
    architectures: [1oo1, 1oo2, 2oo3]
  logic:
    role: logic-solver
    installed: {device: safety-plc, architecture: 2oo3, separation: segregated}
    policies: [sequential]
    repair_time: 8 h
    repair_effort: 2 h
    test_time: 2 h
  inlet-valve: &valves
    role: final-element
    devices: [ball-valve, axial-valve]
    architectures: [1oo2, 1oo3]
    policies: [parallel]
    repair_time: 2 days
    repair_effort: 10 h
    mission_time: 10 years
    partial_test: {coverage: 60%, interval: 1 month, cost: 80}
  liquid-valve:
    <<: *valves
    architectures: [1oo1, 1oo2]
maintenance:
  test_interval: [6 months, 9 months, 1 year, 18 months]
  max_overhaul_interval: 3 years
workforce:
  max_repair_time: 24 h
  subsidiary_startup_cost: 200000
  subsidiary_yearly_cost: 120000
  training_cost: 18000
  monthly_wage: 4500
  travel_cost: 1600
  schedules:
    12-hour: {hours_per_day: 12, crew_size: 2, daily_pay: 380}
  trips:
    - {length: 2 weeks}
  rules:
    max_time_away: 22 weeks
    vacation: 4 weeks
    rest_after_trip: 100%
    max_average_weekly_hours: 36
designs:
  concept:
    test_interval: 1 year
    subsystems:
      pressure: {device: pressure-tx, architecture: 2oo3, separation: common, policy: sequential}
      level: {device: guided-radar, architecture: 1oo2, separation: common, policy: sequential}
      logic: {device: safety-plc, architecture: 2oo3, separation: segregated, policy: sequential}
      inlet-valve: {device: axial-valve, architecture: 1oo2, separation: segregated, policy: parallel}
      liquid-valve: {device: ball-valve, architecture: 1oo2, separation: common, policy: parallel}
