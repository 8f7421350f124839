"""Files in and out. The modules here serve every format, and each subpackage holds a family."""
