"""From the key `tariff`, and the files that it names, to a tariff."""
