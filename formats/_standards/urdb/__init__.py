"""A record of OpenEI's Utility Rate Database (URDB): its prices, and its demand charges."""
