"""The command line and the dashboard: two thin views of a run."""
