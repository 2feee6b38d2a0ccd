# yaml-language-server: $schema=../../formats/instance.schema.json
# A week in a made-up gear works. The orders and the day-ahead prices are made up too.
name: gear-works
start: 2026-03-02 06:00
timezone: Europe/Berlin
jobs: orders.csv
tariff: {file: prices.csv, add: 0.06}    # with the grid fee, per kWh

machines:
  - name: large
    group: furnace
    capacity: 800 kg
    power: 70
    warm_up: {duration: 3h, power: 90}
    idle_power: 20
  - name: small
    group: furnace
    capacity: 500 kg
    power: 45
    warm_up: {duration: 2h, power: 60}
    idle_power: 12
  - name: tempering
    capacity: 800 kg
    power: 25
    warm_up: {duration: 1h, power: 35}
    idle_power: 5

staffed:
  - {days: mon-sat, from: "06:00", to: "22:00"}

site:
  base_load: {values: [70, 55, 20], step: 8h, repeat: true}    # the three shifts, in kW
  demand_charges: [{price: 9, peak_so_far: 170}]               # per kW of the month's peak
