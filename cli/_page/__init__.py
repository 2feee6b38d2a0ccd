"""The page that `report` writes. Python says all there is to say; the scripts only draw it."""
