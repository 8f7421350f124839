"""`python -m rcsp_sat`, the same as `rcsp-sat`."""

from rcsp_sat.cli.main import main

main()
