# Which proof tests can be stretched? An installed separation train with its gas compressor and
# a fired heater: 12 safety functions on 27 subsystems.
#
#   sisctl submit separator-unit.yaml
#
# The plant and its failure rates are invented.
format: 1
name: Separator unit
currency: NOK
lifecycle: {duration: 20 years, discount_rate: 7%}

plant:
  restoration_time: 6 h
  trip_restart_time: 4 h
  test_stop: 12 h               # one stop serves all the valves that are due
  overhaul_stop: 21 days
  startup_cost: 0
  downtime_cost_per_hour: 600000

maintenance:
  per_subsystem: true           # each subsystem gets an interval of its own, from this list
  test_interval: [6 months, 12 months, 18 months, 24 months, 36 months, 48 months]
  overhaul_interval: 4 years    # the turnaround is fixed
  # max_stretch: 2              # would keep each interval within twice today's

workforce: {hourly_cost: 2400}  # two technicians who are on the site anyway

specification:
  number: 20-SRS-0001
  revision: A
  trip_mode: De-energise to trip
  reset: Every trip latches. The operator resets it from the control room once its cause has cleared.
  manual_shutdown: Hard-wired push buttons in the control room act apart from the logic solver.
  bypass: A bypass needs a permit from the shift supervisor, raises an alarm, and ends with the shift.

functions:
  SIF-01 HIPPS:
    subsystems: [PT-HIPPS, LS-HIPPS, XV-HIPPS]
    demand_rate: 0.1 /year
    target_sil: 3
    hazard_cost: 3e9
    # The rest fills its data sheet in `sisctl report -o specification.docx`, and changes no figure.
    description: Protects the inlet separator from the shut-in pressure of the wells.
    safe_state: Both inlet valves closed
    demand_sources: [Blocked gas outlet, Choke fails open]
    trip_points: Inlet pressure above 85 barg (range 0 to 160 barg, ±0.5%)
    action: Close XV-1000A and XV-1000B, with a leak of less than 0.05 kg/s.
    process_safety_time: 12 s
    response_time: 6 s
    max_spurious_trips_per_year: 0.1
    fields: {P&ID: 20-PID-1001, LOPA: Scenario 4.2}
  SIF-02 PAHH 1st stage:   {subsystems: [PT-1001, PLC, ESV-inlet], demand_rate: 0.2 /year, target_sil: 2, hazard_cost: 5e7}
  SIF-03 LAHH 1st stage:   {subsystems: [LT-1002, PLC, ESV-inlet], demand_rate: 0.5 /year, target_sil: 1, hazard_cost: 5e6}
  SIF-04 LALL gas blow-by: {subsystems: [LT-1003, PLC, {vote: 1oo2, of: [ESV-oil, XV-oil], separation: standard}],
                            demand_rate: 0.2 /year, target_sil: 2, hazard_cost: 1e8}
  SIF-05 LALL water:       {subsystems: [LT-1004, PLC, XV-water], demand_rate: 0.3 /year, target_sil: 1, hazard_cost: 1e7}
  SIF-06 PAHH 2nd stage:   {subsystems: [PT-2001, PLC, ESV-oil, XV-cond], demand_rate: 0.1 /year, target_sil: 1, hazard_cost: 2e7}
  SIF-07 LAHH scrubber:    {subsystems: [LT-3001, PLC, CB-motor], demand_rate: 0.2 /year, target_sil: 2, hazard_cost: 8e7}
  SIF-08 PAHH compressor:  {subsystems: [PT-3002, PLC, CB-motor], demand_rate: 0.2 /year, target_sil: 2, hazard_cost: 8e7}
  SIF-09 TAHH compressor:  {subsystems: [TT-3003, PLC, CB-motor], demand_rate: 0.1 /year, target_sil: 1, hazard_cost: 1e7}
  SIF-10 ESD and blowdown: {subsystems: [HS-ESD, PLC, ESV-suction, ESV-discharge, BDV-3010], demand_rate: 0.1 /year, target_sil: 1, hazard_cost: 1e8}
  SIF-11 Gas detection:    {subsystems: [GD-area, FG-node, PLC, ESV-inlet], demand_rate: 0.1 /year, target_sil: 2, hazard_cost: 5e8}
  SIF-12 Flame failure:    {subsystems: [BE-4001, BMS, XV-fuel], demand_rate: 4 /year, target_sil: 2, hazard_cost: 2e7, production_loss: 10%}

separations:
  standard:   {beta: 7%, beta_d: 5%, beta_factors: {2oo3: 2, 2oo6: 0.6}}
  segregated: {beta: 4%, beta_d: 2%, beta_factors: {2oo3: 2, 2oo6: 0.6}, cost_factor: 1.3}

devices:
  barrier:              {du_rate: 30 FIT, dd_rate: 100 FIT, spurious_rate: 50 FIT, proof_test_coverage: 99%}
  input:                {du_rate: 100 FIT, dd_rate: 400 FIT, spurious_rate: 150 FIT, proof_test_coverage: 99%}
  solenoid:             {du_rate: 300 FIT, dd_rate: 0 FIT, spurious_rate: 400 FIT, proof_test_coverage: 99%}
  output:               {du_rate: 100 FIT, dd_rate: 300 FIT, spurious_rate: 100 FIT, proof_test_coverage: 99%}
  pressure-transmitter: {du_rate: 480 FIT, dd_rate: 1000 FIT, spurious_rate: 700 FIT, proof_test_coverage: 95%}
  hipps-transmitter:    {du_rate: 70 FIT, dd_rate: 700 FIT, spurious_rate: 400 FIT, proof_test_coverage: 95%}
  radar-gauge:          {du_rate: 1400 FIT, dd_rate: 1500 FIT, spurious_rate: 1300 FIT, proof_test_coverage: 90%}
  thermometer:          {du_rate: 100 FIT, dd_rate: 800 FIT, spurious_rate: 500 FIT, proof_test_coverage: 95%}
  gas-head:             {du_rate: 250 FIT, dd_rate: 1900 FIT, spurious_rate: 450 FIT, proof_test_coverage: 95%}
  button:               {du_rate: 300 FIT, dd_rate: 300 FIT, spurious_rate: 250 FIT, proof_test_coverage: 99%}
  flame-scanner:        {du_rate: 700 FIT, dd_rate: 1600 FIT, spurious_rate: 1850 FIT, proof_test_coverage: 95%}
  ball-valve:           {du_rate: 2300 FIT, dd_rate: 400 FIT, spurious_rate: 1500 FIT, proof_test_coverage: 90%}
  globe-valve:          {du_rate: 2300 FIT, dd_rate: 400 FIT, spurious_rate: 1500 FIT, proof_test_coverage: 90%}
  vent-valve:           {du_rate: 2800 FIT, dd_rate: 400 FIT, spurious_rate: 1500 FIT, proof_test_coverage: 90%}
  axial-valve:          {du_rate: 700 FIT, dd_rate: 200 FIT, spurious_rate: 1000 FIT, proof_test_coverage: 95%}
  circuit-breaker:      {du_rate: 600 FIT, dd_rate: 300 FIT, spurious_rate: 900 FIT, proof_test_coverage: 98%}
  gas-valve:            {du_rate: 1100 FIT, dd_rate: 200 FIT, spurious_rate: 1000 FIT, proof_test_coverage: 95%}

  # A channel is a whole loop, so most are assemblies of the devices above.
  pressure:       {parts: [pressure-transmitter, barrier, input],
                   purchase_cost: 60000, design_cost: 80000, yearly_cost: 1000, repair_cost: 20000, test_cost: 2000}
  hipps-pressure: {parts: [hipps-transmitter, barrier, input],
                   purchase_cost: 90000, design_cost: 80000, yearly_cost: 1000, repair_cost: 25000, test_cost: 2000}
  radar-level:    {parts: [radar-gauge, barrier, input],
                   purchase_cost: 140000, design_cost: 120000, yearly_cost: 2000, repair_cost: 40000, test_cost: 4000}
  temperature:    {parts: [thermometer, barrier, input],
                   purchase_cost: 40000, design_cost: 60000, yearly_cost: 500, repair_cost: 15000, test_cost: 2000}
  gas-detector:   {parts: [gas-head, input],
                   purchase_cost: 50000, design_cost: 60000, yearly_cost: 1000, repair_cost: 15000, test_cost: 1000}
  push-button:    {parts: [button, input],
                   purchase_cost: 10000, design_cost: 30000, yearly_cost: 200, repair_cost: 5000, test_cost: 500}
  flame-detector: {parts: [flame-scanner, input],
                   purchase_cost: 80000, design_cost: 60000, yearly_cost: 1000, repair_cost: 20000, test_cost: 2000}
  shutdown-valve: {parts: [output, solenoid, ball-valve],
                   purchase_cost: 1500000, design_cost: 400000, yearly_cost: 15000, repair_cost: 350000, test_cost: 10000}
  process-valve:  {parts: [output, solenoid, globe-valve],
                   purchase_cost: 500000, design_cost: 200000, yearly_cost: 8000, repair_cost: 150000, test_cost: 8000}
  blowdown-valve: {parts: [output, solenoid, vent-valve],
                   purchase_cost: 600000, design_cost: 200000, yearly_cost: 8000, repair_cost: 150000, test_cost: 8000}
  hipps-valve:    {parts: [output, solenoid, axial-valve],
                   purchase_cost: 5000000, design_cost: 1500000, yearly_cost: 40000, repair_cost: 800000, test_cost: 30000}
  breaker:        {parts: [output, circuit-breaker],
                   purchase_cost: 300000, design_cost: 100000, yearly_cost: 3000, repair_cost: 50000, test_cost: 5000}
  fuel-valve:     {parts: [output, solenoid, gas-valve],
                   purchase_cost: 120000, design_cost: 60000, yearly_cost: 2000, repair_cost: 40000, test_cost: 4000}
  controller:     {du_rate: 300 FIT, dd_rate: 4300 FIT, spurious_rate: 3500 FIT, proof_test_coverage: 99%,
                   purchase_cost: 900000, design_cost: 1200000, yearly_cost: 60000, repair_cost: 80000, test_cost: 30000}
  relay-logic:    {du_rate: 40 FIT, dd_rate: 300 FIT, spurious_rate: 400 FIT, proof_test_coverage: 99%,
                   purchase_cost: 500000, design_cost: 600000, yearly_cost: 10000, repair_cost: 40000, test_cost: 10000}

# What subsystems of a kind have in common. Valves are stroked in full only with the plant stopped.
x-sensor: &sensor {role: sensor, repair_time: 8 h, repair_effort: 4 h, test_time: 1 h, policies: sequential}
x-logic:  &logic  {role: logic-solver, repair_time: 8 h, repair_effort: 2 h, test_time: 2 h, policies: sequential}
x-valve:  &valve  {role: final-element, repair_time: 24 h, repair_effort: 12 h, test_time: 2 h, policies: parallel, mission_time: 12 years}

# `installed` gives the equipment and today's test interval. Together they are the design "installed".
subsystems:
  PT-HIPPS:      {<<: *sensor, installed: {device: hipps-pressure, architecture: 2oo3, separation: segregated, test_interval: 24 months},
                  tags: [PT-1000A, PT-1000B, PT-1000C], response_time: 0.3 s}
  LS-HIPPS:      {<<: *logic, installed: {device: relay-logic, architecture: 1oo2, separation: segregated, test_interval: 24 months}, response_time: 50 ms}
  XV-HIPPS:      {<<: *valve, installed: {device: hipps-valve, architecture: 1oo2, separation: segregated, test_interval: 12 months},
                  partial_test: {coverage: 60%, interval: 3 months, cost: 1000, effort: 0.25 h}, tags: [XV-1000A, XV-1000B], response_time: 4 s}
  PLC:           {<<: *logic, installed: {device: controller, architecture: 1oo2D, separation: standard, test_interval: 24 months}}
  FG-node:       {<<: *logic, installed: {device: controller, architecture: 1oo2D, separation: standard, test_interval: 24 months}}
  BMS:           {<<: *logic, installed: {device: controller, architecture: 1oo2D, separation: standard, test_interval: 24 months}, production_loss: 10%}
  PT-1001:       {<<: *sensor, installed: {device: pressure, architecture: 1oo2, separation: standard, test_interval: 24 months}}
  LT-1002:       {<<: *sensor, installed: {device: radar-level, architecture: 1oo1, test_interval: 24 months}}
  LT-1003:       {<<: *sensor, installed: {device: radar-level, architecture: 1oo2, separation: standard, test_interval: 24 months}}
  LT-1004:       {<<: *sensor, installed: {device: radar-level, architecture: 1oo1, test_interval: 24 months}}
  PT-2001:       {<<: *sensor, installed: {device: pressure, architecture: 1oo1, test_interval: 24 months}}
  LT-3001:       {<<: *sensor, installed: {device: radar-level, architecture: 2oo3, separation: standard, test_interval: 24 months}}
  PT-3002:       {<<: *sensor, installed: {device: pressure, architecture: 1oo2, separation: standard, test_interval: 24 months}}
  TT-3003:       {<<: *sensor, installed: {device: temperature, architecture: 1oo1, test_interval: 24 months}}
  HS-ESD:        {<<: *sensor, installed: {device: push-button, architecture: 1oo1, test_interval: 24 months}}
  GD-area:       {<<: *sensor, installed: {device: gas-detector, architecture: 2oo6, separation: standard, test_interval: 24 months}}
  BE-4001:       {<<: *sensor, installed: {device: flame-detector, architecture: 1oo2, separation: standard, test_interval: 24 months}, production_loss: 10%}
  ESV-inlet:     {<<: *valve, installed: {device: shutdown-valve, architecture: 1oo2, separation: standard, test_interval: 12 months}}
  ESV-oil:       {<<: *valve, installed: {device: shutdown-valve, architecture: 1oo1, test_interval: 12 months}}
  XV-oil:        {<<: *valve, installed: {device: process-valve, architecture: 1oo1, test_interval: 12 months}}
  XV-water:      {<<: *valve, installed: {device: process-valve, architecture: 1oo1, test_interval: 12 months}}
  XV-cond:       {<<: *valve, installed: {device: process-valve, architecture: 1oo1, test_interval: 12 months}}
  ESV-suction:   {<<: *valve, installed: {device: shutdown-valve, architecture: 1oo1, test_interval: 12 months}}
  ESV-discharge: {<<: *valve, installed: {device: shutdown-valve, architecture: 1oo1, test_interval: 12 months}}
  BDV-3010:      {<<: *valve, installed: {device: blowdown-valve, architecture: 1oo1, test_interval: 12 months}}
  CB-motor:      {<<: *valve, installed: {device: breaker, architecture: 1oo1, test_interval: 12 months}}
  XV-fuel:       {<<: *valve, installed: {device: fuel-valve, architecture: 1oo2, separation: standard, test_interval: 12 months}, production_loss: 10%}
