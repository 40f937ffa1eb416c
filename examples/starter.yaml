# A tank's overfill protection, to edit into your own case. All figures are illustrative:
# they are invented, so replace them with your certificates' and your plant's.
#   sisctl validate FILE   shows how it is read
#   sisctl evaluate FILE   verifies the designs at the end
#   sisctl submit FILE     searches for better ones
format: 1
name: Tank overfill protection (illustrative)
currency: EUR
lifecycle: {duration: 15 years, discount_rate: 5%}

functions:
  overfill:
    subsystems: [level, logic, inlet-valve]  # all must work
    demand_rate: 0.1 /year  # rates and durations always carry their unit
    target_sil: 2
    hazard_cost: 20000000

separations:  # beta is the share of failures that hit all channels at once
  shared: {beta: 10%}
  separate: {beta: 5%, cost_factor: 1.2}

devices:  # or name a CSV or xlsx file: "devices: catalogue.csv"
  radar: {du_rate: 150 FIT, dd_rate: 900 FIT, spurious_rate: 400 FIT, proof_test_coverage: 95%,
          purchase_cost: 4200, design_cost: 900, yearly_cost: 60, repair_cost: 700, test_cost: 150}
  float: {du_rate: 900 FIT, dd_rate: 0 FIT, spurious_rate: 700 FIT, proof_test_coverage: 98%,
          purchase_cost: 600, design_cost: 500, yearly_cost: 20, repair_cost: 300, test_cost: 120}
  relay: {du_rate: 20 FIT, dd_rate: 180 FIT, spurious_rate: 300 FIT, proof_test_coverage: 99%,
          purchase_cost: 1500, design_cost: 2000, yearly_cost: 40, repair_cost: 500, test_cost: 100}
  valve: {du_rate: 1800 FIT, dd_rate: 0 FIT, spurious_rate: 900 FIT, proof_test_coverage: 90%,
          purchase_cost: 14000, design_cost: 3000, yearly_cost: 300, repair_cost: 2500, test_cost: 600}

subsystems:  # devices and architectures are what a search may choose from
  level:
    role: sensor
    devices: [radar, float]
    architectures: [1oo1, 1oo2, 2oo3]  # MooN: M of N channels must work
    <<: &upkeep {repair_time: 8 h, repair_effort: 2 h, test_time: 1 h}
  logic: {role: logic-solver, devices: [relay], architectures: [1oo1, 1oo2], <<: *upkeep}
  inlet-valve: {role: final-element, devices: [valve], architectures: [1oo1, 1oo2], <<: *upkeep,
                policies: [parallel]}  # a full stroke needs a plant stop

# The next three sections give downtime, staff and cost. Delete them if you only verify designs.
maintenance:
  test_interval: [3 months, 6 months, 1 year]
  max_overhaul_interval: 2 years

plant: {restoration_time: 12 h, test_stop: 8 h, overhaul_stop: 12 h,
        startup_cost: 80000, downtime_cost_per_hour: 4000}

# Crews that travel to the site. For staff who are there anyway: "workforce: {hourly_cost: 150}"
workforce:
  crew_hours: 60 h  # the work that one crew does in a week
  min_crews: 0      # the site may stand empty between visits
  # contract_crew_cost: 9000  # a hired crew for a week, which for so little work is cheaper
  subsidiary_startup_cost: 20000
  subsidiary_yearly_cost: 10000
  training_cost: 5000
  monthly_wage: 2500
  travel_cost: 400
  schedules:
    12-hour: {hours_per_day: 12, crew_size: 2, daily_pay: 150}
  trips: [{length: 1 week}, {length: 2 weeks, cost_factor: 1.1}]
  rules: {max_time_away: 26 weeks, vacation: 4 weeks}

designs:
  proposed:
    test_interval: 1 year
    subsystems:  # policy: channels are tested in parallel, sequential or staggered
      level: {device: radar, architecture: 2oo3, separation: shared, policy: sequential}
      logic: {device: relay, architecture: 1oo1, policy: parallel}
      inlet-valve: {device: valve, architecture: 1oo2, separation: shared, policy: parallel}
