"""The check of a certificate, in exact integers. It shares no code with what finds one."""
