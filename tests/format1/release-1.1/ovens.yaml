name: Härterei
start: 2026-03-28 22:00
timezone: Europe/Berlin
tariff: {prices: [1, 1, 1, 1, 1, 9, 9, 9, 1, 1, 1, 1, 2, 2]}
machines:
  - name: big
    capacity: 10
    power: 40
    idle_power: 8
    warm_up: {duration: 1, power: 30}
    setups: [{duration: 1, cost: 5}]
  - {name: small, capacity: 4, power: 10, idle_power: 2, warm_up: {duration: 1, power: 6}}
jobs:
  - {id: lot, count: 2, duration: 2, size: 5, family: harden}
  - {id: "007", duration: 3, size: 6, family: temper}
  - {id: rush, duration: 2, size: 4, family: harden, release: 8}
