"""Plain data: problems, their structure, results, errors and limits. Nothing here knows a solver."""
