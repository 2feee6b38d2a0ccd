# yaml-language-server: $schema=../formats/instance.schema.json
# A week in a made-up hardening shop, with all that its two furnaces add to the bill.
name: hardening
start: 2025-03-03 06:00
timezone: Europe/Berlin
slot: 30min
horizon: 2025-03-11 06:00

staffed:
  - {days: mon-fri, from: "06:00", to: "22:00"}

machines:
  - name: chamber
    capacity: 1000 kg
    min_load: 200 kg
    power: [{duration: 2h, power: 90}, {power: 40}]    # heats the load through, then holds it
    family_power:
      carburize: [{duration: 2h30, power: 110}, {power: 48}]
    idle_power: 22
    warm_up: {duration: 4h, power: 95}
    cool_down: {duration: 2h, power: 4}                # fans and cooling water
    standby:
      - name: 500C
        power: 9
        warm_up: {duration: 1h30, power: 95}
        cool_down: {duration: 30min, power: 4}
    starts_warm: true
    changeover: 30min
    setups:
      - {duration: 30min, cost: 10}
      - {to: carburize, duration: 1h, cost: 35}        # builds up the atmosphere
      - {from: carburize, to: harden, duration: 2h, cost: 25}    # burns out the soot
    last_family: harden
    down:
      - {days: sat-sun}
      - {from: 2025-03-05 08:00, to: 2025-03-05 12:00}
  - name: tempering
    capacity: 600 kg
    power: [{duration: 1h, power: 45}, {power: 15}]
    family_power: {stress-relief: 28}
    idle_power: 6
    warm_up: {duration: 1h, power: 45}
    setups:
      - {from: stress-relief, to: temper, duration: 1h30}    # cools to the lower temperature
    down:
      - {days: sat-sun}

tariff:
  price: 0.19
  rules:
    - {days: mon-fri, from: "07:00", to: "10:00", price: 0.27}
    - {days: mon-fri, from: "17:00", to: "20:00", price: 0.31}
    - {from: "22:00", to: "06:00", price: 0.12}

late_fee: 50          # for each job with a due date, unless it states its own
late_per_hour: 4

jobs:
  - {id: gears, duration: 9h, size: 320 kg, count: 4, family: carburize, machines: [chamber],
     due: 2025-03-06 12:00}
  - {id: pinions, duration: 7h, size: 240 kg, count: 2, family: carburize, machines: [chamber],
     release: 2025-03-04 10:00}
  - {id: shafts, duration: 4h, size: 450 kg, count: 3, family: harden, machines: [chamber],
     due: 2025-03-05 18:00}
  - {id: dies, duration: 5h, size: 260 kg, family: harden, machines: [chamber],
     due: 2025-03-03 14:00, late_fee: 400, late_per_hour: 30}
  - {id: bolts, duration: 3h, size: 150 kg, count: 2, family: harden, max_duration: 4h,
     machines: [chamber], release: 2025-03-04 06:00}
  - {id: springs, duration: 2h, size: 180 kg, count: 4, family: temper, max_duration: 3h,
     machines: [tempering], due: 2025-03-04 16:00}
  - {id: blades, duration: 3h, size: 120 kg, family: temper, machines: [tempering],
     due: 2025-02-28 16:00}    # overdue already
  - {id: frames, duration: 6h, size: 500 kg, count: 2, family: stress-relief,
     release: 2025-03-04 14:00}
