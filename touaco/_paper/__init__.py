"""Li, Zhang and Chen (2014): the instances, the bounds, FFLPT, J-PACO and B-PACO."""
