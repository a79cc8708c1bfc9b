"""Reading trial files, and forming the cohort."""
