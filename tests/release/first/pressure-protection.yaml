format: 1
name: Gas inlet pressure protection (illustrative)
lifecycle: {duration: 20 years}
functions:
  overpressure:
    subsystems: [pressure, logic, inlet-valves]
    demand_rate: 1 per 5 years
    target_sil: SIL 3
    max_pfd: 7e-4
separations:
  own-tappings: {beta: 5%, beta_d: 2%, beta_factors: {2oo3: 1.5}}
  one-cabinet: {beta: 2%, beta_d: 1%}
  in-series: {beta: 8%}
devices:
  transmitter: {du_rate: 45 FIT, dd_rate: 320 FIT, spurious_rate: 110 FIT, proof_test_coverage: 90%}
  solid-state: {du_rate: 8 FIT, dd_rate: 450 FIT, spurious_rate: 500 FIT, proof_test_coverage: 99%}
  axial-valve: {du_rate: 850 FIT, dd_rate: 0 FIT, spurious_rate: 600 FIT, proof_test_coverage: 92%}
subsystems:
  pressure: {role: sensor, repair_time: 8 h, test_time: 1 h}
  logic: {role: logic-solver, repair_time: 8 h}
  inlet-valves:
    role: final-element
    repair_time: 48 h
    mission_time: overhaul
designs:
  yearly-test:
    test_interval: 1 year
    overhaul_interval: 4 years
    subsystems: &as-built
      pressure: {device: transmitter, architecture: 2oo3, separation: own-tappings, policy: sequential}
      logic: {device: solid-state, architecture: 1oo2, separation: one-cabinet, policy: parallel}
      inlet-valves: {device: axial-valve, architecture: 1oo2, separation: in-series, policy: parallel}
  deferred-test:
    test_interval: 18 months
    overhaul_interval: 54 months
    subsystems: *as-built
