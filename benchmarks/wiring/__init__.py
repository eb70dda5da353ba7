"""How small a fault of the wiring `check` still finds, on drives and scans that are broken."""
