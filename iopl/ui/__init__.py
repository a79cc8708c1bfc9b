"""The dashboard: Streamlit widgets and navigation. Nothing below this package imports Streamlit."""
