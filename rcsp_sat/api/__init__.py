"""The functions that `rcsp_sat` exports, a file per job."""
